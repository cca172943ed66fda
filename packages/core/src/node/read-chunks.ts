import type { FileHandle } from "node:fs/promises";

export type OnProgress = (bytesRead: number, size: number) => void;

/** A file's first `size` bytes, or as many as it has. */
export async function* readChunks(
  file: FileHandle,
  size: number,
  chunkSize: number,
  onProgress?: OnProgress,
): AsyncGenerator<Buffer> {
  for (let position = 0; position < size;) {
    const buffer = Buffer.allocUnsafe(Math.min(chunkSize, size - position));
    const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
    if (bytesRead === 0) return;
    position += bytesRead;
    onProgress?.(position, size);
    yield buffer.subarray(0, bytesRead);
  }
}
