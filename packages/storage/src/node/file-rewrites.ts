// The operations that put a whole file in place. Each writes a temporary file without the lock, and
// renames it under the lock.
import fs from "node:fs";
import { dirname } from "node:path";
import { setImmediate as yieldToOthers, setTimeout as sleep } from "node:timers/promises";
import type { Checkpoint } from "@daybook/core";
import { canDrop, checkBeginning, contains, randomId, type Base } from "../rules.js";
import { formatCheckpoint, readSavedCheckpoint, readSavedMarks } from "./checkpoint-file.js";
import { withdraw } from "./claims.js";
import { syncData, syncDirectory, writeAll } from "./durability.js";
import { formatHeader } from "./file-header.js";
import { followLinks } from "./file-names.js";
import type { LogFile, OpenLog } from "./log-file.js";
import { hasCode, ifPossible } from "./system-errors.js";

interface TemporaryFile {
  readonly path: string;
  readonly descriptor: number;
}

/** Daybook's own descriptors close within one sync. Another program's may stay open for good. */
const closingPatience = 2000;

/** Runs a step that ends in a rename. Windows refuses that while anybody has the target open. */
async function replacing<Result>(log: LogFile, step: () => Result): Promise<Result> {
  const since = performance.now();
  let notice: string | undefined;
  try {
    while (true) {
      try {
        return await log.lock.run(step);
      } catch (error) {
        const isRename = (error as NodeJS.ErrnoException).syscall === "rename";
        const isInUse = isRename && hasCode(error, "EPERM", "EACCES", "EBUSY");
        if (!isInUse || performance.now() - since > closingPatience) throw error;
      }
      notice ??= log.claims.create("replace", randomId());
      await sleep(2);
    }
  } finally {
    if (notice) withdraw(notice);
  }
}

async function withTemporaryFile<Result>(
  log: LogFile,
  like: fs.Stats | undefined,
  use: (temporary: TemporaryFile) => Promise<Result>,
): Promise<Result> {
  const temporary = log.claims.open("draft", randomId());
  try {
    if (like) {
      // A private log stays private, and one that root compacts stays its owner's.
      ifPossible(() => fs.fchownSync(temporary.descriptor, like.uid, like.gid));
      ifPossible(() => fs.fchmodSync(temporary.descriptor, like.mode));
    }
    return await use(temporary);
  } finally {
    ifPossible(() => fs.closeSync(temporary.descriptor));
    ifPossible(() => fs.unlinkSync(temporary.path));
  }
}

/** The file is not synced: its checksums expose one that a power cut damaged. */
export async function saveCheckpoint(log: LogFile, checkpoint: Checkpoint): Promise<void> {
  const path = log.paths.checkpoint;
  const isWanted = ({ file, index }: OpenLog) =>
    contains(index, checkpoint) &&
    checkpoint.position >= (readSavedMarks(path, file, index)?.at(-1)?.position ?? 0);

  const prepared = log.inspect(
    (open) =>
      isWanted(open) && { ...open, pieces: formatCheckpoint(open.file, open.index, checkpoint) },
  );
  if (!prepared) return;
  await withTemporaryFile(log, prepared.file.stats, async (temporary) => {
    for (const piece of prepared.pieces) writeAll(temporary.descriptor, piece);
    await replacing(log, () => {
      const stillWanted = log.inspect((open) => open.index === prepared.index && isWanted(open));
      if (stillWanted) fs.renameSync(temporary.path, path);
    });
  });
}

/** A header that holds a base must never be seen torn, so the file is put in place whole. */
export async function createLog(log: LogFile, base: Base): Promise<boolean> {
  checkBeginning(base);
  if (log.extent().id) return false;
  return withTemporaryFile(log, undefined, async (temporary) => {
    writeAll(temporary.descriptor, headerFor(log, base));
    await syncData(temporary.descriptor);
    return replacing(log, () => {
      if (log.extent().id) return false;
      putInPlace(log, temporary);
      // This spares the first append a sync of the directory.
      log.inspect(({ index }) => (index.named = true));
      return true;
    });
  });
}

export async function dropLines(log: LogFile, base: Base): Promise<void> {
  const saved = log.inspect(
    ({ file, index }) =>
      canDrop(index, base) && readSavedCheckpoint(log.paths.checkpoint, file, index),
  );
  if (saved === false) return;
  let isDone = false;
  while (!isDone) isDone = await tryDrop(log, base);
  // Its offsets are void in the new file. The drop has succeeded even if it cannot be saved anew.
  if (saved && saved.position > base.position) await saveCheckpoint(log, saved).catch(() => {});
}

/** Resolves with false if somebody else replaced the file meanwhile. */
async function tryDrop(log: LogFile, base: Base): Promise<boolean> {
  const original = log.open();
  if (!original) return true;
  const { file, index } = original;
  try {
    if (!canDrop(index, base)) return true;
    const from = index.seek(file, base.position).offset;
    const header = headerFor(log, base);

    return await withTemporaryFile(log, file.stats, async (temporary) => {
      writeAll(temporary.descriptor, header);
      for (const chunk of file.chunks(from)) {
        writeAll(temporary.descriptor, chunk);
        await yieldToOthers();
      }
      // Windows cannot replace a file that is open.
      file.close();
      await syncData(temporary.descriptor);
      const copy = { temporary, index, length: file.complete };
      return replacing(log, () => finishDrop(log, copy));
    });
  } finally {
    file.close();
  }
}

/** It holds what stays of the indexed file's first `length` bytes, and is synced. */
interface Copy {
  readonly temporary: TemporaryFile;
  readonly index: OpenLog["index"];
  length: number;
}

/** Adds what was appended while the copy was written, and puts the copy in the log's place. */
function finishDrop(log: LogFile, copy: Copy): boolean {
  const { temporary } = copy;
  const unchanged = log.inspect(({ file, index }) => {
    if (index !== copy.index) return false;
    for (const chunk of file.chunks(copy.length)) writeAll(temporary.descriptor, chunk);
    if (file.complete > copy.length) fs.fdatasyncSync(temporary.descriptor);
    copy.length = file.complete;
    return true;
  });
  if (!unchanged) return false;
  putInPlace(log, temporary);
  return true;
}

function putInPlace(log: LogFile, temporary: TemporaryFile): void {
  const target = followLinks(log.paths.log);
  log.lock.confirm();
  fs.renameSync(temporary.path, target);
  ifPossible(() => fs.unlinkSync(log.paths.checkpoint));
  syncDirectory(dirname(target));
}

function headerFor(log: LogFile, { id, position, text }: Base): Buffer {
  return Buffer.from(formatHeader({ id, start: position, name: log.name, base: text }));
}
