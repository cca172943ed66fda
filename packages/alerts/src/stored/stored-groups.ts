import { copyInto, levels, type LogRecord, type LogStorage } from "@daybook/core";
import { clientOf, releaseOf, scopeOf, visitorOf } from "../faults/facts.js";
import type { Fault } from "../faults/fault.js";
import { fingerprint } from "../faults/fingerprint.js";
import { Trails } from "../faults/trail.js";
import { addToRate, defaultThreshold, type Spike, type SpikeThreshold } from "../groups/spikes.js";
import { hear, type Heard } from "../groups/tally.js";
import { withVerdict, type Verdict } from "../groups/verdict.js";
import { hashText } from "../text.js";
import { Audiences } from "./audiences.js";
import { groupsToEvict } from "./eviction.js";
import { GroupLog } from "./group-log.js";
import { addEvent, addRelease, maxSamples, newGroup, rateFromHours, type Group } from "./group.js";
import { changeStatus, reopen, timeOf, type EventTime } from "./status.js";
import { detail, summarize } from "./summary.js";
import type { GroupDetails, GroupSummary, StatusChange } from "./views.js";

export interface StoredGroupsOptions {
  readonly storage: LogStorage;
  readonly report: (error: unknown) => void;
  /** The address at which people can see a group. */
  readonly linkTo?: (id: string) => string;
  readonly spike?: SpikeThreshold | false;
}

const recordsInATrail = 10;
/** However short a spike's window, an event may take this long to arrive. */
const longestUsualDelay = 60_000;

/** Whether a record belongs in a group. */
export function isFault({ levelnum }: LogRecord): boolean {
  return levelnum >= levels.error;
}

/**
 * The groups that servers share through their storage. Whatever reads or changes them happens
 * between `catchUp` and `save`, under a lock that keeps other servers out. So only one server finds
 * that a group is new, that it has a spike, or that its count is due.
 */
export class StoredGroups {
  readonly #log: GroupLog;
  readonly #linkTo: StoredGroupsOptions["linkTo"];
  readonly #spike: SpikeThreshold | false;
  readonly #audiences: Audiences;
  readonly #trails = new Trails(recordsInATrail);

  constructor({ storage, report, linkTo, spike = defaultThreshold }: StoredGroupsOptions) {
    this.#log = new GroupLog(storage, report);
    this.#linkTo = linkTo;
    this.#spike = spike;
    this.#audiences = new Audiences(this.#log, linkTo);
  }

  catchUp(): Promise<void> {
    return this.#log.catchUp();
  }

  /** If it rejects, call it again later: it loses nothing, and counts nothing twice. */
  save(): Promise<void> {
    return this.#log.save();
  }

  close(): Promise<void> {
    return this.#log.close();
  }

  /**
   * Counts a fault in its group, and returns it with the verdict. Any record joins its trail.
   * `clockOffset` is by how many milliseconds the sender's clock is slow, if that is known.
   */
  add(record: LogRecord, fault: Fault, now: number, clockOffset?: number): LogRecord {
    const judged = isFault(record)
      ? this.#judge(record, fault, timeOf(record, clockOffset), now)
      : record;
    this.#trails.add(record);
    return judged;
  }

  /** When this server next has a count to tell, if ever. */
  nextCountAt(): number {
    return this.#audiences.nextCountAt();
  }

  tellCounts(now: number, dueBy = now): void {
    this.#audiences.tellCounts(now, dueBy);
  }

  list(now: number): GroupSummary[] {
    return this.#log.table.all().map((group) => summarize(group, this.#spike, now));
  }

  describe(id: string, now: number): GroupDetails | undefined {
    const group = this.#log.table.get(id);
    return group && detail(group, this.#spike, now);
  }

  setStatus(id: string, change: StatusChange, now: number): void {
    const group = this.#log.table.get(id);
    if (!group) return;
    this.#log.touch(group);
    changeStatus(group, change, now);
  }

  #judge(record: LogRecord, fault: Fault, time: EventTime, now: number): LogRecord {
    const group = this.#groupFor(record, fault, now);
    const { visitors, releases, occurrences } = this.#log.touch(group);
    const spike = this.#addToRate(group, time, now);
    addEvent(group, record, now);

    const releaseName = releaseOf(record);
    const release = releaseName ? hashText(releaseName) : undefined;
    const isReleaseSeen = release !== undefined && group.seenReleases.has(release);
    reopen(group, time, isReleaseSeen, now);
    // The releases that cannot reopen a group are those that it had seen when it was resolved.
    if (release !== undefined && !isReleaseSeen && !group.resolution?.isInNextRelease) {
      addRelease(group, release);
      releases.push(release);
    }
    const newVisitor = group.visitors.add(visitorOf(record));
    if (newVisitor !== undefined) visitors.push(newVisitor);
    occurrences.push({ number: group.events, record, fault, trail: this.#trails.before(record) });
    if (occurrences.length > maxSamples) occurrences.shift();

    const tags = {
      ...record.tags,
      client: copyInto({ group: group.id }, copyInto(clientOf(record))),
    };
    return withVerdict({ ...record, tags }, this.#verdict(group, record, fault, spike, now));
  }

  #groupFor(record: LogRecord, fault: Fault, now: number): Group {
    const { table } = this.#log;
    const print = fingerprint(record, fault);
    const group = table.groupFor(print, scopeOf(record), now, (tally) => {
      const status = table.splitFrom(print)?.status === "muted" ? "muted" : "open";
      return Object.assign(newGroup(tally, record, fault), { status });
    });
    if (group.events === 0) {
      for (const { id } of groupsToEvict(table, group, now)) this.#log.remove(id);
    }
    return group;
  }

  #addToRate(group: Group, { time }: EventTime, now: number): Spike | undefined {
    const threshold = this.#spike;
    if (!threshold) {
      group.rate = undefined;
      return undefined;
    }
    group.rate ??= rateFromHours(group, threshold.per, now);
    // What waited in outboxes arrives all at once, but did not happen so.
    if (now - time > Math.max(threshold.per, longestUsualDelay)) return undefined;
    return addToRate(group.rate, threshold, group.firstSeen, now);
  }

  #verdict(
    group: Group,
    record: LogRecord,
    fault: Fault,
    spike: Spike | undefined,
    now: number,
  ): Verdict {
    // Handlers with one destination get one answer, so that the event counts once there.
    const answers = new Map<string, Heard>();
    return {
      fault,
      hasReturned: group.returnedAt !== undefined && Object.keys(group.destinations).length === 0,
      link: this.#linkTo?.(group.id),
      take: (listener, destination, shown = record) => {
        if (group.status !== "open") return false;
        let heard = answers.get(destination);
        if (!heard) {
          heard = hear(group.destinations[destination], record.levelnum, spike, now);
          answers.set(destination, heard);
          // A handler may take an event late, after its group has been evicted.
          if (this.#log.table.get(group.id) === group) this.#log.touch(group);
          group.destinations[destination] = heard.told;
        }
        if (!heard.isAlert) this.#audiences.listen(group.id, destination, shown, listener);
        return heard.isAlert;
      },
      spikeFor: (destination) => answers.get(destination)?.spike,
    };
  }
}
