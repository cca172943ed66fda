import type { LogRecord } from "@daybook/core";
import { visitorOf } from "../faults/facts.js";
import { readFault, titleOf } from "../faults/fault.js";
import { fingerprint } from "../faults/fingerprint.js";
import { GroupTable } from "./group-table.js";
import { afterCount, afterEvent, countDueAt, needsAlert, type Tally, type Told } from "./tally.js";
import type { Count, CountListener, Verdict } from "./verdict.js";
import { Visitors } from "./visitors.js";

interface Group extends Tally {
  readonly visitors: Visitors;
  /** Those of the events that have not been told of. */
  readonly titles: Set<string>;
  latest: Pick<Count, "latest" | "sender">;
  listener?: CountListener;
  told?: Told;
}

const maxGroups = 500;
const maxTitles = 20;
/** Nothing in memory can be marked as resolved, so a fault that was away this long is news again. */
const quietTime = 24 * 3_600_000;

/** The groups of a handler that has no server behind it. */
export class MemoryGroups {
  readonly #table = new GroupTable<Group>();

  judge(record: LogRecord, now: number): Verdict {
    if (this.#table.size >= maxGroups) this.#makeRoom(now);
    const fault = readFault(record);
    const { level, levelnum, name, timestamp } = record;
    const latest = { latest: { level, name, timestamp }, sender: visitorOf(record) };
    const group = this.#table.count(fingerprint(record, fault), now, (tally) => ({
      ...tally,
      visitors: new Visitors(),
      titles: new Set(),
      latest,
    }));
    group.latest = latest;
    group.visitors.add(latest.sender);
    return {
      fault,
      take(listener) {
        group.listener = listener;
        const isNews = needsAlert(group.told, levelnum);
        group.told = afterEvent(group.told, levelnum, now);
        if (!isNews && group.titles.size < maxTitles) group.titles.add(titleOf(record));
        return isNews;
      },
    };
  }

  /** Tells the counts that are due by a time, and says whether any group is left. */
  tellCounts(now: number, dueBy = now): boolean {
    for (const group of this.#table.all()) {
      if (countDueAt(group.told) <= dueBy) this.#tell(group, now);
      else if (now - group.lastSeen > quietTime) this.#table.delete(group.id);
    }
    return this.#table.size > 0;
  }

  /**
   * Tells each group's next count ahead of its time. It is noted as going when it was due, and the
   * one after it cannot go before then, so asking often does not make counts more frequent.
   */
  tellCountsEarly(now: number): void {
    for (const group of this.#table.all()) {
      const { told } = group;
      if (told?.untold && told.at <= now) this.#tell(group, Math.max(countDueAt(told), now));
    }
  }

  #tell(group: Group, now: number): void {
    const { events, visitors, latest } = group;
    const titles = [...group.titles];
    group.titles.clear();
    const more = group.told!.untold;
    group.told = afterCount(group.told!, now);
    group.listener?.({ ...latest, titles, more, events, visitors: visitors.count });
  }

  /** Groups of one event go first, so that a flood of made-up ones cannot push out the real. */
  #makeRoom(now: number): void {
    const repeats = (group: Group) => Math.min(group.events, 2);
    const groups = this.#table.all();
    groups.sort((a, b) => repeats(a) - repeats(b) || a.lastSeen - b.lastSeen);
    for (const group of groups.slice(0, maxGroups / 5)) {
      if (countDueAt(group.told) < Infinity) this.#tell(group, now);
      this.#table.delete(group.id);
    }
  }
}
