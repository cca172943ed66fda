import type { LogRecord } from "@daybook/core";
import { scopeOf, visitorOf } from "../faults/facts.js";
import { titleOf } from "../faults/fault.js";
import { afterCount, countDueAt } from "../groups/tally.js";
import type { Count, CountListener } from "../groups/verdict.js";
import type { GroupLog } from "./group-log.js";

/** One destination's handlers that have taken a group's events since its last count. */
interface Audience {
  readonly id: string;
  readonly destination: string;
  readonly listeners: Set<CountListener>;
  readonly titles: Set<string>;
  latest: Pick<Count, "latest" | "sender" | "scope">;
}

const titlesInACount = 3;

/** The handlers of this server that wait for counts. */
export class Audiences {
  readonly #audiences = new Map<string, Audience>();

  constructor(
    private readonly log: GroupLog,
    private readonly linkTo?: (id: string) => string,
  ) {}

  listen(id: string, destination: string, record: LogRecord, listener: CountListener): void {
    const { level, name, timestamp } = record;
    const latest = {
      latest: { level, name, timestamp },
      sender: visitorOf(record),
      scope: scopeOf(record),
    };
    const key = `${id} ${destination}`;
    const audience = this.#audiences.get(key) ?? {
      id,
      destination,
      listeners: new Set(),
      titles: new Set(),
      latest,
    };
    this.#audiences.set(key, audience);
    audience.latest = latest;
    audience.listeners.add(listener);
    if (audience.titles.size < titlesInACount) audience.titles.add(titleOf(record));
  }

  nextCountAt(): number {
    let soonest = Infinity;
    for (const audience of this.#audiences.values()) {
      soonest = Math.min(soonest, this.#dueAt(audience));
    }
    return soonest;
  }

  tellCounts(now: number, dueBy: number): void {
    for (const [key, audience] of this.#audiences) {
      const { id, destination, listeners, titles, latest } = audience;
      const dueAt = this.#dueAt(audience);
      if (dueAt > dueBy && dueAt < Infinity) continue;
      this.#audiences.delete(key);
      if (dueAt === Infinity) continue;
      const group = this.log.table.get(id)!;
      const told = group.destinations[destination]!;
      const count = {
        ...latest,
        titles: [...titles],
        more: told.untold,
        events: group.events,
        visitors: group.visitors.count,
        link: this.linkTo?.(id),
      };
      this.log.touch(group);
      group.destinations[destination] = afterCount(told, now);
      for (const listener of listeners) listener(count);
    }
  }

  #dueAt({ id, destination }: Audience): number {
    const group = this.log.table.get(id);
    return group?.status === "open" ? countDueAt(group.destinations[destination]) : Infinity;
  }
}
