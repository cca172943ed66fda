import { compareSlots, listRolledFiles, pathOfSlot, readRolledLines } from "@daybook/core/node";
import type { RolledFile } from "@daybook/core/node";
import { FollowedFile } from "./followed-file.js";
import { GrowingFile } from "./growing-file.js";

interface OpenFile {
  readonly rolled: RolledFile;
  readonly followed: FollowedFile;
  /** How many files have been started since this one. */
  successors: number;
}

/** When one process has started the next file, others may still be writing to the one before. */
const successorsBeforeClosing = 2;

/** A rolling log, each of whose files is read once, whether or not it is compressed by then. */
export class FollowedSeries {
  readonly #prefix: string;
  readonly #first: RolledFile | undefined;
  readonly #seen = new Set<string>();
  readonly #open = new Set<OpenFile>();

  /** Files before `first` are left out. */
  constructor(prefix: string, first?: RolledFile) {
    this.#prefix = prefix;
    this.#first = first;
  }

  /** The lines added since the last call, in batches. */
  async *readNew(): AsyncGenerator<string[]> {
    // Listing first ensures that a file is read to its end before the next one is.
    const unseen = listRolledFiles(this.#prefix).filter(
      (file) =>
        !this.#seen.has(pathOfSlot(file)) && (!this.#first || compareSlots(file, this.#first) >= 0),
    );
    for (const { followed } of this.#open) yield* followed.readNew();
    for (const rolled of unseen) {
      this.#seen.add(pathOfSlot(rolled));
      yield* this.#closeSuperseded(rolled);
      const opened = rolled.form === "plain" ? await GrowingFile.open(rolled.path) : undefined;
      if (opened) {
        const followed = new FollowedFile(rolled.path, opened);
        this.#open.add({ rolled, followed, successors: 0 });
        yield* followed.readNew();
      } else {
        yield* readRolledLines(rolled);
      }
    }
  }

  async *#closeSuperseded(next: RolledFile): AsyncGenerator<string[]> {
    for (const file of this.#open) {
      const { period, number } = file.rolled;
      // A number after a gap may be another program's file, which ends nothing.
      const follows =
        next.period === period
          ? next.number === number + file.successors + 1
          : next.period > period;
      if (follows) file.successors++;
      if (file.successors < successorsBeforeClosing) continue;
      this.#open.delete(file);
      yield* file.followed.close();
    }
  }
}
