import type { Json } from "@daybook/core";
import { HistoryError } from "../errors.js";
import { DictLog } from "../log/dict-log.js";
import type { Replica, ReplicaObserver } from "../log/replica.js";
import { encodePath, overlaps, type Path } from "../paths.js";
import { describeEntry, type DictEntry } from "./describe.js";

export interface HistoryQuery {
  /** Only entries that wrote at, above or below this path. */
  readonly path?: Path;
  /** Inclusive. */
  readonly start?: Date;
  /** Inclusive. */
  readonly finish?: Date;
}

export interface HistoryEntry extends DictEntry {
  /** Counts entries from 1. `at(position)` is the state just after this one. */
  readonly position: number;
  /** Why it had no effect, if it had none. */
  readonly skipped?: string;
  /** The server has yet to confirm it, so its position may still grow. */
  readonly pending?: boolean;
}

/** Replays all that is kept into a scratch replica, the entries that are pending last. */
export async function replayHistory(
  { name, stored }: Pick<DictLog, "name" | "stored">,
  observe: (replica: Replica) => ReplicaObserver,
): Promise<Replica> {
  const scratch = new DictLog(name, stored);
  const { replica } = scratch;
  replica.observer = observe(replica);
  await scratch.replay();
  for (const { entry } of replica.logged.values()) replica.settle(entry);
  return replica;
}

export async function readHistory(
  log: DictLog,
  { path = [], start, finish }: HistoryQuery,
  newest = Infinity,
): Promise<HistoryEntry[]> {
  const wanted = encodePath(path);
  const earliest = start === undefined ? -Infinity : timeOf(start);
  const latest = finish === undefined ? Infinity : timeOf(finish);
  const entries: HistoryEntry[] = [];
  await replayHistory(log, (replica) => ({
    replaced(isRestart) {
      if (isRestart) entries.length = 0;
    },
    settled({ entry, changes, failure }) {
      if (entry.time < earliest || entry.time > latest) return;
      // An array item may have moved between the write and its place in the log.
      const paths = entry.ops.map((operation, index) => {
        const actual = changes[index]?.path ?? [];
        return [...actual, ...operation.path.slice(actual.length)];
      });
      if (wanted.length > 0 && !paths.some((written) => overlaps(written, wanted))) return;
      const described = describeEntry(entry);
      entries.push({
        position: replica.count,
        ...described,
        ...(failure !== undefined && { skipped: failure }),
        ...(replica.logged.has(described.id) && { pending: true }),
      });
      if (entries.length > 2 * newest) entries.splice(0, newest);
    },
  }));
  return entries.slice(-newest);
}

/** The state after `moment` entries, or just before the first entry that is later than it. */
export async function readStateAt(log: DictLog, moment: Date | number): Promise<Json> {
  const isPosition = typeof moment === "number";
  const target = isPosition ? moment : timeOf(moment);
  let found: Json | HistoryError | undefined;
  const replica = await replayHistory(log, (replica) => ({
    replaced(isRestart) {
      if (isRestart) found = undefined;
    },
    settling(next) {
      if (found) return;
      const isSummary = "state" in next;
      const skipsTarget = isSummary && (isPosition ? next.count : next.time) > target;
      // Position 0 needs no history, but once that is dropped it is refused like any other.
      if (skipsTarget && !(isPosition && target > 0 && target === replica.count)) {
        const kept = `position ${next.count} (${new Date(next.time).toISOString()})`;
        found = new HistoryError(
          `Dict "${log.name}" was compacted: its kept history starts at ${kept}.`,
        );
      } else if (
        isPosition ? target === replica.count && (skipsTarget || !isSummary) : next.time > target
      ) {
        found = replica.tree.root.toJson();
      }
    },
  }));
  if (isPosition && !(Number.isInteger(target) && target >= 0 && target <= replica.count)) {
    throw new HistoryError(
      `Dict "${log.name}" has no position ${target}: its last is ${replica.count}.`,
    );
  }
  if (found instanceof HistoryError) throw found;
  return found ?? replica.tree.root.toJson();
}

function timeOf(date: Date): number {
  const time = new Date(date).getTime();
  if (Number.isNaN(time)) throw new HistoryError(`${String(date)} is not a valid date.`);
  return time;
}
