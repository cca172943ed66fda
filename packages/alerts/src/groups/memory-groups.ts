import type { LogRecord } from "@daybook/core";
import { isSameScope, scopeOf, visitorOf, type Scope } from "../faults/facts.js";
import { readFault, titleOf } from "../faults/fault.js";
import { fingerprint } from "../faults/fingerprint.js";
import { GroupTable } from "./group-table.js";
import { addToRate, newRate, type Rate, type SpikeThreshold } from "./spikes.js";
import { afterCount, countDueAt, hear, type Heard, type Tally, type Told } from "./tally.js";
import type { Count, CountListener, Verdict } from "./verdict.js";
import { Visitors } from "./visitors.js";

interface Group extends Tally {
  readonly visitors: Visitors;
  readonly rate: Rate;
  /** Those of the events that have not been told of. */
  readonly titles: Set<string>;
  latest: Pick<Count, "latest" | "sender">;
  listener?: CountListener;
  told?: Told;
}

const maxGroups = 500;
const evictedAtOnce = 100;
const maxTitles = 20;
/** Nothing in memory can be marked as resolved, so a fault that was away this long is news again. */
const quietTime = 24 * 3_600_000;

/** The groups of a handler that has no server behind it. */
export class MemoryGroups {
  readonly #table = new GroupTable<Group>();

  /** Without a threshold, nothing is a spike. */
  constructor(private readonly threshold: SpikeThreshold | undefined) {}

  judge(record: LogRecord, now: number): Verdict {
    const scope = scopeOf(record);
    if (this.#table.size >= maxGroups) this.#makeRoom(scope, now);
    const fault = readFault(record);
    const { level, levelnum, name, timestamp } = record;
    const latest = { latest: { level, name, timestamp }, sender: visitorOf(record) };
    const group = this.#table.groupFor(fingerprint(record, fault), scope, now, (tally) => ({
      ...tally,
      visitors: new Visitors(),
      rate: newRate(now),
      titles: new Set(),
      latest,
    }));
    group.events++;
    group.lastSeen = now;
    group.latest = latest;
    group.visitors.add(latest.sender);
    const { threshold } = this;
    const spike = threshold && addToRate(group.rate, threshold, group.firstSeen, now);
    let heard: Heard | undefined;
    return {
      fault,
      take(listener) {
        group.listener = listener;
        heard = hear(group.told, levelnum, spike, now);
        group.told = heard.told;
        if (!heard.isAlert && group.titles.size < maxTitles) group.titles.add(titleOf(record));
        return heard.isAlert;
      },
      spikeFor: () => heard?.spike,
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
    const { app, environment, events, visitors, latest } = group;
    const scope = { app, environment };
    const titles = [...group.titles];
    group.titles.clear();
    const more = group.told!.untold;
    group.told = afterCount(group.told!, now);
    group.listener?.({ ...latest, scope, titles, more, events, visitors: visitors.count });
  }

  /**
   * A scope that has many groups makes room among its own. Groups of one event go first, so that a
   * flood of made-up ones cannot push out the real.
   */
  #makeRoom(scope: Scope, now: number): void {
    const repeats = (group: Group) => Math.min(group.events, 2);
    const own = this.#table.all().filter((group) => isSameScope(group, scope));
    const groups = own.length >= evictedAtOnce ? own : this.#table.all();
    groups.sort((a, b) => repeats(a) - repeats(b) || a.lastSeen - b.lastSeen);
    for (const group of groups.slice(0, evictedAtOnce)) {
      if (countDueAt(group.told) < Infinity) this.#tell(group, now);
      this.#table.delete(group.id);
    }
  }
}
