// The operations that replace a file: each writes a draft without the lock, and renames it under it.
import fs from "node:fs";
import { setImmediate as yieldToOthers } from "node:timers/promises";
import type { Checkpoint } from "@daybook/core";
import { canDrop, contains, randomId, type Base } from "../rules.js";
import { formatCheckpoint, readSavedCheckpoint, readSavedMarks } from "./checkpoint-file.js";
import { syncData, syncDirectory, writeAll } from "./durability.js";
import { formatHeader } from "./file-header.js";
import type { LogFile, OpenLog } from "./log-file.js";
import { ifPossible } from "./system-errors.js";

interface Draft {
  readonly path: string;
  readonly descriptor: number;
}

async function withDraft<Result>(
  log: LogFile,
  like: fs.Stats,
  use: (draft: Draft) => Promise<Result>,
): Promise<Result> {
  const draft = log.claims.create("draft", randomId());
  try {
    // A private log stays private, and one that root compacts stays its owner's.
    ifPossible(() => fs.fchownSync(draft.descriptor, like.uid, like.gid));
    ifPossible(() => fs.fchmodSync(draft.descriptor, like.mode));
    return await use(draft);
  } finally {
    ifPossible(() => fs.closeSync(draft.descriptor));
    ifPossible(() => fs.unlinkSync(draft.path));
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
  await withDraft(log, prepared.file.stats, async (draft) => {
    for (const piece of prepared.pieces) writeAll(draft.descriptor, piece);
    await log.exclusively(() => {
      const stillWanted = log.inspect((open) => open.index === prepared.index && isWanted(open));
      if (stillWanted) fs.renameSync(draft.path, path);
    });
  });
}

export async function dropLines(log: LogFile, base: Base): Promise<void> {
  const saved = log.inspect(
    ({ file, index }) =>
      canDrop(index, base) && readSavedCheckpoint(log.paths.checkpoint, file, index),
  );
  if (saved === false) return;
  while (!(await tryDrop(log, base)));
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
    const header = formatHeader({ ...base, start: base.position, name: log.name, base: base.text });

    return await withDraft(log, file.stats, async (draft) => {
      writeAll(draft.descriptor, Buffer.from(header));
      for (const chunk of file.chunks(from)) {
        writeAll(draft.descriptor, chunk);
        await yieldToOthers();
      }
      // Windows cannot replace a file that is open.
      file.close();
      await syncData(draft.descriptor);
      return log.exclusively(() => finishDrop(log, original, draft));
    });
  } finally {
    file.close();
  }
}

/** Adds what was appended while the draft was written, and puts the draft in the log's place. */
function finishDrop(log: LogFile, original: OpenLog, draft: Draft): boolean {
  const copied = original.file.complete;
  const unchanged = log.inspect(({ file, index }) => {
    if (index !== original.index) return false;
    for (const chunk of file.chunks(copied)) writeAll(draft.descriptor, chunk);
    if (file.complete > copied) fs.fdatasyncSync(draft.descriptor);
    return true;
  });
  if (!unchanged) return false;
  fs.renameSync(draft.path, log.paths.log);
  ifPossible(() => fs.unlinkSync(log.paths.checkpoint));
  syncDirectory(log.paths.directory);
  return true;
}
