import { existsSync, rmSync, statSync } from "node:fs";
import { reportError } from "../../loggers/report.js";
import { compressFile } from "./compress.js";
import {
  compareSlots,
  groupBySlot,
  listByName,
  pathOf,
  type RolledFile,
  type Slot,
} from "./names.js";
import type { Owns, Ownership } from "./ownership.js";
import { endOfPeriod } from "./periods.js";

export interface Retention {
  readonly maxFiles: number;
  /** In milliseconds. */
  readonly maxAge: number;
  readonly compress: boolean;
}

/** After this long, a compression that another process began is taken to be abandoned. */
const abandonedAfter = 60_000;

/** Deletes and compresses the files before the current one. Its failures never stop the log. */
export class Housekeeping {
  readonly #retention: Retention;
  readonly #ownership: Ownership;
  readonly #report: (error: Error) => void;
  /** The current slot, if it has changed since compression last looked. */
  #unvisited: Slot | undefined;
  #compressing: Promise<void> | undefined;
  /** At the start, what is half compressed was most likely left by this program's last run. */
  #isFirstVisit = true;
  /** The files that were due to go, and have been reported as kept. */
  readonly #spared = new Set<string>();

  constructor(retention: Retention, ownership: Ownership, report: (error: Error) => void) {
    this.#retention = retention;
    this.#ownership = ownership;
    this.#report = report;
  }

  /** Deletes at once, and compresses in the background. */
  tidy(current: Slot, listing: readonly RolledFile[]): void {
    this.#prune(current, listing);
    if (!this.#retention.compress) return;
    this.#unvisited = current;
    this.#compressing ??= this.#compressUntilDone();
  }

  /** Resolves when no compression is under way. */
  settled(): Promise<void> {
    return this.#compressing ?? Promise.resolve();
  }

  #prune(current: Slot, listing: readonly RolledFile[]): void {
    const { maxFiles, maxAge } = this.#retention;
    const slots = groupBySlot(listing.filter((file) => compareSlots(file, current) < 0));
    if (slots.length < maxFiles && maxAge === Infinity) return;
    const owns = this.#ownership.survey(listing);
    const oldestKept = Date.now() - maxAge;
    const doubted: RolledFile[] = [];
    let kept = 1;
    for (const slot of slots.reverse()) {
      const isExpired = maxAge < Infinity && slot.every((file) => endedAt(file) < oldestKept);
      if (!isExpired && maxFiles === Infinity) continue;
      const own = slot.filter(owns);
      if (isExpired || kept >= maxFiles) {
        own.forEach((file) => this.#delete(file));
        doubted.push(...slot.filter((file) => !own.includes(file)));
      } else if (own.length > 0) {
        kept++;
      }
    }
    this.#reportSpared(doubted);
  }

  #reportSpared(files: readonly RolledFile[]): void {
    const paths = files
      .map(({ path }) => path)
      .filter((path) => !this.#spared.has(path) && existsSync(path));
    if (paths.length === 0) return;
    for (const path of paths) this.#spared.add(path);
    const error = new Error(
      `Kept past maxFiles or maxAge, since another program may have written them: ${paths.join(", ")}. Move or delete them yourself.`,
    );
    // A listener may log, and a write is under way. No handler is named, since the console shows
    // only one report for each, and that must be left for a failure.
    void Promise.resolve().then(() => reportError(error));
  }

  #delete({ path }: RolledFile): void {
    try {
      rmSync(path, { force: true });
      this.#ownership.noteDeleted(path);
    } catch (error) {
      this.#fail(`delete ${path}`, error);
    }
  }

  async #compressUntilDone(): Promise<void> {
    // A log call that rolls many times over leads to one visit.
    await Promise.resolve();
    while (this.#unvisited) {
      const current = this.#unvisited;
      this.#unvisited = undefined;
      await this.#visit(current).catch((error) => this.#fail(`list ${current.prefix}.*`, error));
      this.#isFirstVisit = false;
    }
    this.#compressing = undefined;
  }

  async #visit(current: Slot): Promise<void> {
    const listing = listByName(current.prefix);
    const owns = this.#ownership.survey(listing);
    for (const slot of groupBySlot(listing.filter((file) => compareSlots(file, current) < 0))) {
      for (const file of slot) {
        await this.#advance(file, slot, owns).catch((error) => {
          this.#fail(`compress ${file.path}`, error);
        });
      }
    }
    // A file that was deleted while it was being compressed has come back as an archive.
    this.#prune(current, listByName(current.prefix));
  }

  /** Takes one of a slot's files towards there being an archive and nothing else. */
  async #advance(file: RolledFile, slot: readonly RolledFile[], owns: Owns): Promise<void> {
    if (file.form === "gz" || !owns(file)) return;
    const archive = slot.find(({ form }) => form === "gz");
    const isPacking = slot.some(({ form }) => form === "packing");
    if (file.form === "partial") {
      if (!isPacking || this.#isAbandoned(file)) this.#delete(file);
    } else if (file.form === "packing") {
      if (this.#isAbandoned(file) && (!archive || owns(archive))) {
        await compressFile(file);
        this.#ownership.noteDeleted(pathOf(file));
      }
    } else if (!archive && !isPacking) {
      await compressFile(file);
      this.#ownership.noteDeleted(file.path);
    } else if (statSync(file.path).size === 0) {
      // A process with an old listing made it anew, saw its mistake and moved on.
      this.#delete(file);
    }
  }

  #isAbandoned({ path }: RolledFile): boolean {
    return this.#isFirstVisit || statSync(path).ctimeMs < Date.now() - abandonedAfter;
  }

  #fail(action: string, cause: unknown): void {
    const { code, message } = cause as NodeJS.ErrnoException;
    // Another process has done the work.
    if (code === "ENOENT") return;
    this.#report(Object.assign(new Error(`Could not ${action}: ${message}`, { cause }), { code }));
  }
}

/** When a file got its last line. A copy is newer than that, but its name may still tell. */
function endedAt({ path, period }: RolledFile): number {
  const modified = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
  return Math.min(modified, endOfPeriod(period));
}
