import { open, type FileHandle } from "node:fs/promises";
import { createLineDecoder } from "@daybook/core";

const chunkSize = 64 * 1024;
const markSize = 256;

/** An open file that is read as it grows, under whatever name it has by then. */
export class GrowingFile {
  #decoder = createLineDecoder();
  #position = 0;
  /** The last bytes read. If they change, the file was truncated, even if it has grown back. */
  #mark: Buffer = Buffer.alloc(0);

  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
  ) {}

  static async open(path: string): Promise<GrowingFile> {
    return new GrowingFile(path, await open(path));
  }

  /** The complete lines added since the last call, in batches. */
  async *readNew(): AsyncGenerator<string[]> {
    for (;;) {
      const buffer = Buffer.allocUnsafe(chunkSize);
      const from = this.#position - this.#mark.length;
      const { bytesRead } = await this.handle.read(buffer, 0, chunkSize, from);
      const bytes = buffer.subarray(0, bytesRead);
      if (!bytes.subarray(0, this.#mark.length).equals(this.#mark)) {
        yield this.#startAgain();
        continue;
      }
      const added = bytes.subarray(this.#mark.length);
      if (added.length === 0) return;
      this.#position += added.length;
      this.#mark = bytes.subarray(-markSize);
      yield this.#decoder.push(added);
    }
  }

  /** Whether a file with these details is this one. */
  async isSameAs(other: { dev: bigint; ino: bigint }): Promise<boolean> {
    const { dev, ino } = await this.handle.stat({ bigint: true });
    return dev === other.dev && ino === other.ino;
  }

  /** Resolves with the last line, if it was never finished. */
  async close(): Promise<string[]> {
    await this.handle.close();
    return this.#decoder.end();
  }

  #startAgain(): string[] {
    const unfinished = this.#decoder.end();
    this.#decoder = createLineDecoder();
    this.#position = 0;
    this.#mark = Buffer.alloc(0);
    return unfinished;
  }
}
