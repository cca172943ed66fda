import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { GrowingFile } from "./growing-file.js";
import { findFiles, parseRolledName, rolledFiles } from "./log-files.js";

/** Polling works on every file system, network ones included, and change events do not. */
const millisecondsBetweenLooks = 100;
/** A writer may go on with a rotated file until it is told to reopen its log. */
const millisecondsToKeepRotated = 30_000;

/** Yields the logs' lines in batches for ever, starting with those that are there. */
export async function* followLogs(paths: readonly string[]): AsyncGenerator<string[]> {
  const logs = paths.map((path) => new FollowedLog(path));
  for (;;) {
    for (const log of logs) yield* log.readNew();
    await sleep(millisecondsBetweenLooks);
  }
}

/** One log, through the files that hold it in turn. */
class FollowedLog {
  #current: GrowingFile | undefined;
  #rotated: { readonly file: GrowingFile; until: number } | undefined;

  constructor(private readonly path: string) {}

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
    try {
      const path = this.#current ? await successorOf(this.#current) : findFiles(this.path)[0];
      return path === undefined ? undefined : await GrowingFile.open(path);
    } catch (error) {
      // In the middle of a rotation there is no file at the path.
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw error;
    }
  }
}

/** The next rolled file, or the same path if another file has taken it. */
async function successorOf(file: GrowingFile): Promise<string | undefined> {
  const rolled = parseRolledName(file.path);
  const isLater = (path: string) => parseRolledName(path)!.number > rolled!.number;
  const later = rolled && rolledFiles(rolled.prefix).find(isLater);
  if (later !== undefined) return later;
  return (await file.isSameAs(await stat(file.path, { bigint: true }))) ? undefined : file.path;
}
