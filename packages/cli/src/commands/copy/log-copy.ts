import type { LogExtent, LogStorage, StoredLog } from "@daybook/core";
import type { Ledger } from "./ledger.js";
import { haveSameLines, LinesGone, readPages } from "./pages.js";

export interface LogCopy {
  readonly name: string;
  readonly source: StoredLog;
  readonly target: StoredLog;
  readonly targetStorage: LogStorage;
  readonly ledger: Ledger;
  /** Whether the log only saves time, so that another in the target is no loss. */
  readonly isCache: boolean;
  /** Called with the number of lines that were just written. */
  readonly onLines: (count: number) => void;
}

/** The target's log holds what the source's does not, and is left as it is. */
export class Conflict extends Error {}

const beingWritten = "Another program is writing to it in the target.";

/**
 * Brings the target's log up to `wanted`, an extent of the source's, and resolves with whether it
 * lacked lines. After each step the target's log is missing or a state that the source's has had,
 * so a run may end anywhere.
 */
export async function copyLog(copy: LogCopy, wanted: LogExtent): Promise<boolean> {
  const { name, source, target } = copy;
  const { id } = wanted;
  const found = await target.read(0, 0);
  const conflict = found.id && (await findConflict(copy, wanted, found));
  if (conflict && !copy.isCache) throw new Conflict(conflict);

  const startsAnew = !found.id || !!conflict || found.end < wanted.start;
  const isBehind = startsAnew || found.end < wanted.end;
  if (isBehind) await copy.ledger.note(name, wanted);
  if (startsAnew) {
    const base = await readBase(source, wanted);
    if (found.id) await copy.targetStorage.remove(name);
    if (!(await target.create!(base))) throw new Conflict(beingWritten);
  } else if (found.start < wanted.start) await target.drop(await readBase(source, wanted));

  let end = startsAnew ? wanted.start : found.end;
  for await (const lines of readPages(source, { id, start: end, end: wanted.end })) {
    if (!(await target.append(lines, { id, end }))) throw new Conflict(beingWritten);
    end += lines.length;
    copy.onLines(lines.length);
  }
  await copyCheckpoint(source, target);
  return isBehind;
}

/** Why the target's log cannot be taken for an earlier state of the source's, if it cannot. */
async function findConflict(copy: LogCopy, wanted: LogExtent, found: LogExtent) {
  const { source, target } = copy;
  if (found.id !== wanted.id) return "The target has another log of that name.";
  if (found.end > wanted.end) return "The target has later lines than the source.";
  const shared = { id: found.id, start: Math.max(found.start, wanted.start), end: found.end };
  if (shared.start < shared.end) {
    const isSame = await haveSameLines(source, target, shared);
    return isSame ? undefined : "The source and the target have had different writes.";
  }
  if (copy.ledger.covers(copy.name, found)) return undefined;
  const isSameBase =
    found.start === wanted.start &&
    (await readBase(source, wanted)).text === (await readBase(target, found)).text;
  return isSameBase
    ? undefined
    : "The target has lines that no copy wrote, and compaction has left none to compare.";
}

async function readBase(log: StoredLog, { id, start }: LogExtent) {
  const base = start > 0 ? await log.readCheckpoint("base") : undefined;
  if (base && (base.id !== id || base.position !== start)) throw new LinesGone(log);
  return { id, position: start, text: base?.text };
}

/** A driver ignores one that is another log's, or lies past its end. */
async function copyCheckpoint(source: StoredLog, target: StoredLog): Promise<void> {
  const latest = await source.readCheckpoint("latest");
  if (!latest) return;
  const kept = await target.readCheckpoint("latest");
  if (kept?.position !== latest.position || kept.text !== latest.text) {
    await target.saveCheckpoint(latest);
  }
}
