import type { LogExtent } from "@daybook/core";
import { missingLog } from "../rules.js";
import { readSavedMarks } from "./checkpoint-file.js";
import { Claims } from "./claims.js";
import { writeAll } from "./durability.js";
import { readHeader } from "./file-header.js";
import { logPaths, type LogPaths } from "./file-names.js";
import { GroupCommit } from "./group-commit.js";
import { LineFile } from "./line-file.js";
import { LineIndex } from "./line-index.js";
import { ifPossible } from "./system-errors.js";
import { WriteLock } from "./write-lock.js";

export interface OpenLog {
  readonly file: LineFile;
  readonly index: LineIndex;
}

/**
 * What one handle knows of a log's file. Every operation opens the file anew, which costs
 * microseconds: so it always meets the current file, and an idle handle holds no descriptor.
 */
export class LogFile {
  readonly name: string;
  readonly paths: LogPaths;
  readonly claims: Claims;
  readonly lock: WriteLock;
  readonly #commits: GroupCommit;
  #index?: LineIndex;

  constructor(directory: string, name: string) {
    this.name = name;
    this.paths = logPaths(directory, name);
    this.claims = new Claims(this.paths);
    this.lock = new WriteLock(this.claims);
    this.#commits = new GroupCommit(this.paths.log, () => this.#writeUnsyncedAgain());
  }

  /** The file and its up-to-date index, if the log exists. The caller closes the file. */
  open(): OpenLog | undefined {
    const file = LineFile.open(this.paths.log);
    let index: LineIndex | undefined;
    try {
      index = file && this.indexOf(file);
    } finally {
      if (!index) file?.close();
    }
    return file && index && { file, index };
  }

  inspect<Result>(look: (log: OpenLog) => Result): Result | undefined {
    const log = this.open();
    try {
      return log && look(log);
    } finally {
      log?.file.close();
    }
  }

  extent(): LogExtent {
    return this.inspect(({ index }) => index) ?? missingLog;
  }

  indexOf(file: LineFile): LineIndex | undefined {
    const header = readHeader(file, this.paths.log);
    if (!header) return undefined;
    if (!this.#index?.describes(file, header)) {
      this.#index = new LineIndex(
        file,
        header,
        readSavedMarks(this.paths.checkpoint, file, header),
      );
    }
    this.#index.catchUp(file);
    return this.#index;
  }

  /** Makes the lines before `end` durable, and closes the file. */
  async commit(file: LineFile, index: LineIndex | undefined, end: number): Promise<void> {
    await this.#commits.commit(file);
    if (index) index.durable = Math.max(index.durable, end);
  }

  /** The same for a file that was opened for reading, which Windows does not sync. */
  commitRead({ file, index }: OpenLog, end: number): Promise<void> {
    const writable = ifPossible(() => LineFile.open(this.paths.log, "r+"));
    const isSameFile = writable?.stats.ino === file.stats.ino;
    (isSameFile ? file : writable)?.close();
    return this.commit(isSameFile ? writable : file, index, end);
  }

  commitSync(file: LineFile): void {
    this.#commits.commitSync(file);
  }

  /** Complete lines never change, so writing the same bytes over them needs no lock. */
  #writeUnsyncedAgain(): void {
    const file = LineFile.open(this.paths.log, "r+");
    try {
      const index = file && this.indexOf(file);
      if (!file || !index) return;
      let offset = index.durable > index.start ? index.seek(file, index.durable).offset : 0;
      for (const chunk of file.chunks(offset, Math.min(file.complete, file.stats.size))) {
        writeAll(file.descriptor, chunk, offset);
        offset += chunk.length;
      }
    } finally {
      file?.close();
    }
  }
}
