import type { LogRecord } from "@daybook/core";
import { pause } from "../http/retry-loop.js";

interface Group {
  readonly record: LogRecord;
  total: number;
  /** How many of them Slack has been told of. */
  told: number;
  /** In seconds. */
  age: number;
  dueAt: number;
}

const maxGroups = 100;
/** In seconds. The wait for a group's next count grows fourfold each time, up to this. */
const longestWait = 300;

/** Counts records that repeat one another, and calls `tell` with the counts ever more rarely. */
export function countRepeats(tell: (record: LogRecord, more: number, total: number) => void) {
  const groups = new Map<string, Group>();
  let ticking = false;

  function settle(group: Group): void {
    const more = group.total - group.told;
    group.told = group.total;
    if (more) tell(group.record, more, group.total);
  }

  async function tick(): Promise<void> {
    for (ticking = true; groups.size;) {
      await pause(1000);
      for (const [key, group] of groups) {
        if (++group.age < group.dueAt) continue;
        // A group that has been quiet is forgotten, so that the error's return is news again.
        if (group.total === group.told && group.age > 30) groups.delete(key);
        group.dueAt += Math.min(group.age * 3, longestWait);
        settle(group);
      }
    }
    ticking = false;
  }

  return {
    /** Counts a record, and says whether it is the first of its group. */
    isNew(record: LogRecord): boolean {
      const { name, level, message, error } = record;
      // The top of the stack tells errors apart by where they were thrown, not by who called.
      const key = [name, level, message, error?.message, `${error?.stack}`.split("\n", 2)].join();
      const known = groups.get(key);
      if (known) {
        known.total++;
        return false;
      }
      groups.set(key, { record, total: 1, told: 1, age: 0, dueAt: 2 });
      for (const [oldest, group] of groups) {
        if (groups.size <= maxGroups) break;
        groups.delete(oldest);
        settle(group);
      }
      if (!ticking) void tick();
      return true;
    },
    release: () => groups.forEach(settle),
  };
}
