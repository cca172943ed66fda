import { copyInto, levels, type LogRecord, type LogStorage } from "@daybook/core";
import { clientOf, visitorOf } from "../faults/facts.js";
import { titleOf, type Fault } from "../faults/fault.js";
import { fingerprint } from "../faults/fingerprint.js";
import { Trails } from "../faults/trail.js";
import { afterCount, afterEvent, countDueAt, needsAlert } from "../groups/tally.js";
import { withVerdict, type Count, type CountListener } from "../groups/verdict.js";
import { leastWorthKeeping, maxGroups } from "./eviction.js";
import { GroupLog } from "./group-log.js";
import { addEvent, detail, maxSamples, newGroup, summarize, type Group } from "./group.js";
import type { GroupDetails, GroupSummary, StatusChange } from "./views.js";

export interface StoredGroupsOptions {
  readonly storage: LogStorage;
  readonly report: (error: unknown) => void;
  /** The address at which people can see a group. */
  readonly linkTo?: (id: string) => string;
}

/** One destination's handlers that have taken a group's events since its last count. */
interface Audience {
  readonly id: string;
  readonly destination: string;
  readonly listeners: Set<CountListener>;
  readonly titles: Set<string>;
  latest: Pick<Count, "latest" | "sender">;
}

const recordsInATrail = 10;
const titlesInACount = 3;

/** Whether a record belongs in a group. */
export function isFault({ levelnum }: LogRecord): boolean {
  return levelnum >= levels.error;
}

/**
 * The groups that servers share through their storage. Whatever reads or changes them happens
 * between `catchUp` and `save`, under a lock that keeps other servers out. So only one server finds
 * that a group is new, or that its count is due.
 */
export class StoredGroups {
  readonly #log: GroupLog;
  readonly #linkTo: StoredGroupsOptions["linkTo"];
  readonly #trails = new Trails(recordsInATrail);
  readonly #audiences = new Map<string, Audience>();

  constructor({ storage, report, linkTo }: StoredGroupsOptions) {
    this.#log = new GroupLog(storage, report);
    this.#linkTo = linkTo;
  }

  catchUp(): Promise<void> {
    return this.#log.catchUp();
  }

  save(): Promise<void> {
    return this.#log.save();
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  /** Counts a fault in its group, and returns it with the verdict. Any record joins its trail. */
  add(record: LogRecord, fault: Fault, now: number): LogRecord {
    const judged = isFault(record) ? this.#judge(record, fault, now) : record;
    this.#trails.add(record);
    return judged;
  }

  /** When this server next has a count to tell, if ever. */
  nextCountAt(): number {
    let soonest = Infinity;
    for (const audience of this.#audiences.values()) {
      soonest = Math.min(soonest, this.#dueAt(audience));
    }
    return soonest;
  }

  tellCounts(now: number, dueBy = now): void {
    for (const [key, audience] of this.#audiences) {
      const { id, destination, listeners, titles, latest } = audience;
      const dueAt = this.#dueAt(audience);
      if (dueAt > dueBy && dueAt < Infinity) continue;
      this.#audiences.delete(key);
      if (dueAt === Infinity) continue;
      const group = this.#log.table.get(id)!;
      const told = group.destinations[destination]!;
      const count = {
        ...latest,
        titles: [...titles],
        more: told.untold,
        events: group.events,
        visitors: group.visitors.count,
        link: this.#linkTo?.(id),
      };
      group.destinations[destination] = afterCount(told, now);
      this.#log.touch(group);
      for (const listener of listeners) listener(count);
    }
  }

  list(now: number): GroupSummary[] {
    return this.#log.table.all().map((group) => summarize(group, now));
  }

  describe(id: string, now: number): GroupDetails | undefined {
    const group = this.#log.table.get(id);
    return group && detail(group, now);
  }

  setStatus(id: string, change: StatusChange, _now: number): void {
    const status = change === "resolved-in-next-release" ? "resolved" : change;
    const group = this.#log.table.get(id);
    if (!group || group.status === status) return;
    group.status = status;
    group.returnedAt = undefined;
    // The return of a resolved fault is news. What happened before one was muted is not.
    if (status === "resolved") group.destinations = {};
    for (const told of Object.values(group.destinations)) told.untold = 0;
    this.#log.touch(group);
  }

  #dueAt({ id, destination }: Audience): number {
    const group = this.#log.table.get(id);
    return group?.status === "open" ? countDueAt(group.destinations[destination]) : Infinity;
  }

  #judge(record: LogRecord, fault: Fault, now: number): LogRecord {
    const { table } = this.#log;
    if (table.size >= maxGroups) {
      for (const { id } of leastWorthKeeping(table.all(), now)) this.#log.remove(id);
    }
    const print = fingerprint(record, fault);
    const group = table.count(print, now, (tally) => newGroup(tally, record, fault));
    addEvent(group, record, now);

    const { visitors, occurrences } = this.#log.touch(group);
    const newVisitor = group.visitors.add(visitorOf(record));
    if (newVisitor !== undefined) visitors.push(newVisitor);
    occurrences.push({ number: group.events, record, fault, trail: this.#trails.before(record) });
    if (occurrences.length > maxSamples) occurrences.shift();

    // Handlers with one destination get one answer, so that the event counts once there.
    const answers = new Map<string, boolean>();
    const tags = {
      ...record.tags,
      client: copyInto({ group: group.id }, copyInto(clientOf(record))),
    };
    return withVerdict(
      { ...record, tags },
      {
        fault,
        hasReturned: group.returnedAt !== undefined && Object.keys(group.destinations).length === 0,
        link: this.#linkTo?.(group.id),
        take: (listener, destination) => {
          if (group.status !== "open") return false;
          const isNews = answers.get(destination) ?? this.#note(group, destination, record, now);
          answers.set(destination, isNews);
          if (!isNews) this.#listen(group, destination, record, listener);
          return isNews;
        },
      },
    );
  }

  /** Notes that a destination has taken an event, and says whether to alert it. */
  #note(group: Group, destination: string, { levelnum }: LogRecord, now: number): boolean {
    const told = group.destinations[destination];
    group.destinations[destination] = afterEvent(told, levelnum, now);
    this.#log.touch(group);
    return needsAlert(told, levelnum);
  }

  #listen({ id }: Group, destination: string, record: LogRecord, listener: CountListener): void {
    const { level, name, timestamp } = record;
    const latest = { latest: { level, name, timestamp }, sender: visitorOf(record) };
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
}
