import { statSync } from "node:fs";
import { GrowingFile } from "./growing-file.js";

/** A writer may go on with a rotated file until it is told to reopen its log. */
const millisecondsToKeepRotated = 30_000;

/** One path, through the files that stand at it in turn. */
export class FollowedFile {
  readonly #path: string;
  #current: GrowingFile | undefined;
  #rotated: { readonly file: GrowingFile; until: number } | undefined;

  constructor(path: string, opened?: GrowingFile) {
    this.#path = path;
    this.#current = opened;
  }

  /** The lines added since the last call, in batches. */
  async *readNew(): AsyncGenerator<string[]> {
    for (;;) {
      // Looking for the next file first ensures that this one is read to its very end.
      const next = await this.#openNext();
      yield* this.#readRotated(next !== undefined);
      if (this.#current) yield* this.#current.readNew();
      if (!next) return;
      const until = Date.now() + millisecondsToKeepRotated;
      this.#rotated = this.#current && { file: this.#current, until };
      this.#current = next;
    }
  }

  /** Yields all that is left, unfinished lines too. */
  async *close(): AsyncGenerator<string[]> {
    yield* this.#readRotated(true);
    if (!this.#current) return;
    yield* this.#current.readNew();
    yield await this.#current.close();
  }

  async *#readRotated(mustClose: boolean): AsyncGenerator<string[]> {
    const rotated = this.#rotated;
    if (!rotated) return;
    for await (const lines of rotated.file.readNew()) {
      rotated.until = Date.now() + millisecondsToKeepRotated;
      yield lines;
    }
    if (!mustClose && Date.now() < rotated.until) return;
    this.#rotated = undefined;
    yield await rotated.file.close();
  }

  async #openNext(): Promise<GrowingFile | undefined> {
    const stats = statSync(this.#path, { bigint: true, throwIfNoEntry: false });
    // In the middle of a rotation there is no file at the path.
    if (!stats?.isFile() || this.#current?.isSameAs(stats)) return undefined;
    return GrowingFile.open(this.#path);
  }
}
