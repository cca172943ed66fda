import { open, type FileHandle } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { createLineDecoder } from "../../read-back/line-decoder.js";
import { readChunks, type OnProgress } from "../read-chunks.js";
import { linesBeforeSeal, sealFor } from "../rolling/seal.js";

const chunkSize = 64 * 1024;

/**
 * The lines that a file holds when it is opened, so that a reader who logs to it still ends. They
 * come in batches, unpacked if the file is compressed.
 */
export async function* readFileLines(
  path: string,
  onProgress?: OnProgress,
): AsyncGenerator<string[]> {
  const file = await open(path);
  try {
    const stats = await file.stat({ bigint: true });
    // A folder may be named like a rolled file.
    if (stats.size === 0n || stats.isDirectory()) return;
    const seal = sealFor(stats.ino);
    const chunks = readChunks(file, Number(stats.size), chunkSize, onProgress);
    const decoder = createLineDecoder();
    for await (const bytes of (await isGzip(file)) ? unpack(chunks, path) : chunks) {
      const lines = decoder.push(bytes);
      const last = linesBeforeSeal(lines, seal);
      yield last ?? lines;
      if (last) return;
    }
    yield decoder.end();
  } finally {
    await file.close();
  }
}

export function isMissing(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === "ENOENT";
}

async function isGzip(file: FileHandle): Promise<boolean> {
  const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0);
  return buffer[0] === 0x1f && buffer[1] === 0x8b;
}

async function* unpack(chunks: AsyncIterable<Buffer>, path: string): AsyncGenerator<Buffer> {
  try {
    // A failure anywhere in the pipeline comes out of its last stream.
    yield* pipeline(chunks, createGunzip(), () => {});
  } catch (cause) {
    throw new Error(`Could not unpack ${path}: ${(cause as Error).message}`, { cause });
  }
}
