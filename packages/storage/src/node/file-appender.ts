import fs from "node:fs";
import type { AppendCondition, LogExtent } from "@daybook/core";
import { extentOf, holds, joinLines, missingLog, randomId } from "../rules.js";
import type { ClaimKind } from "./claims.js";
import { syncDirectory, writeAll } from "./durability.js";
import { formatHeader } from "./file-header.js";
import { LineFile, newline } from "./line-file.js";
import type { LineIndex } from "./line-index.js";
import type { LogFile } from "./log-file.js";
import { ifPossible } from "./system-errors.js";
import { encodeLines } from "./utf8.js";
import { Busy, whenFree, whenFreeSync } from "./write-lock.js";

interface Batch {
  readonly lines: readonly string[];
  readonly condition?: AppendCondition;
}

/** A batch that is in the file, which is still open, but is not yet durable. */
interface Written {
  readonly file: LineFile;
  readonly index?: LineIndex;
  readonly extent: LogExtent;
}

interface Waiting extends Batch {
  resolve(outcome: Promise<LogExtent> | undefined): void;
  reject(error: unknown): void;
}

/** A copy, since the batch may have to wait. Each line is checked alone, to avoid joining them. */
function checked(lines: readonly string[]): readonly string[] {
  for (const line of lines) joinLines([line]);
  return [...lines];
}

/** Writes one handle's batches in order: at once if the lock is free, and syncs after freeing it. */
export class FileAppender {
  /** The log that this handle's user last saw, into which alone `appendSync` may write. */
  seenId = "";
  readonly #log: LogFile;
  readonly #waiting: Waiting[] = [];

  constructor(log: LogFile) {
    this.#log = log;
  }

  append(lines: readonly string[], condition?: AppendCondition): Promise<LogExtent | undefined> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ lines: checked(lines), condition, resolve, reject });
      if (this.#waiting.length > 1) return;
      whenFree(() => this.#writeWaiting(["write", "replace"])).catch((error) => {
        for (const batch of this.#waiting.splice(0)) batch.reject(error);
      });
    });
  }

  /** It cannot stand back for a replacement, which may be this very thread's. */
  appendSync(lines: readonly string[]): void {
    if (lines.length === 0) return;
    const batch = { lines: checked(lines) };
    const written = whenFreeSync(
      () =>
        this.#writeWaiting(["write"]) ??
        this.#tryWrite({ ...batch, condition: { id: this.seenId || undefined } }, ["write"]),
    );
    if (written) this.#log.commitSync(written.file);
  }

  #writeWaiting(yieldsTo: readonly ClaimKind[]): Busy | undefined {
    while (this.#waiting.length > 0) {
      const batch = this.#waiting[0]!;
      try {
        const written = this.#tryWrite(batch, yieldsTo);
        if (written instanceof Busy) return written;
        batch.resolve(written && this.#commit(written));
      } catch (error) {
        batch.reject(error);
      }
      this.#waiting.shift();
    }
    return undefined;
  }

  async #commit({ file, index, extent }: Written): Promise<LogExtent> {
    const committed = this.#log.commit(file, index, extent.end);
    // The new lines are indexed while the disk works. A failure here would recur at the next read.
    ifPossible(() => this.#log.extent());
    await committed;
    return extent;
  }

  #tryWrite(batch: Batch, yieldsTo: readonly ClaimKind[]): Written | Busy | undefined {
    const { lock } = this.#log;
    // A first look without the lock keeps a long scan outside it, and a refusal from creating files.
    if (!lock.isWarm && !holds(this.#log.extent(), batch.condition)) return undefined;
    return lock.attempt(() => this.#openAndWrite(batch), yieldsTo);
  }

  #openAndWrite(batch: Batch): Written | undefined {
    const { O_APPEND, O_CREAT, O_RDWR } = fs.constants;
    const mayCreate = holds(missingLog, batch.condition);
    const file = LineFile.open(this.#log.paths.log, O_RDWR | O_APPEND | (mayCreate ? O_CREAT : 0));
    let written: Written | undefined;
    try {
      written = file && this.#write(file, batch);
    } finally {
      if (!written) file?.close();
    }
    return written;
  }

  /** A write that fails is not undone: a reader may have seen its complete lines already. */
  #write(file: LineFile, { lines, condition }: Batch): Written | undefined {
    const { name, paths, lock } = this.#log;
    const index = this.#log.indexOf(file);
    if (!holds(index ?? missingLog, condition)) return undefined;
    const { id, start, end } = index ? extentOf(index) : { ...missingLog, id: randomId() };

    // Whoever created or replaced the file may have died before syncing its name.
    if (!index?.named) syncDirectory(paths.directory);
    if (index) index.named = true;

    lock.confirm();
    if (file.complete < file.stats.size) fs.truncateSync(paths.log, file.complete);
    if (file.complete > file.stats.size) writeAll(file.descriptor, Buffer.of(newline));
    if (!index) writeAll(file.descriptor, Buffer.from(formatHeader({ id, start, name })));
    for (const bytes of encodeLines(lines)) writeAll(file.descriptor, bytes);
    lock.confirm();
    this.seenId = id;
    return { file, index, extent: { id, start, end: end + lines.length } };
  }
}
