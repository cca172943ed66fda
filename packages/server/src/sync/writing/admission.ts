// Decides what a group of pushes adds to a log. It leaves the replica as it found it.
import {
  formatOf,
  headerFor,
  isMigration,
  versionOf,
  type Entry,
  type Operation,
} from "@daybook/replica";
import type { Attempt, LogHandle, TriedEntry } from "@daybook/dict";
import { Refusal } from "../../http/refusal.js";
import type { EntryCounts } from "../../metrics/commits.js";
import type { DictRules, ServerLimits } from "../../options.js";
import { allowanceFor, meter, OverdrawnError } from "./allowance.js";
import { dictFull, onlyRemoves, weighEntry } from "./dict-size.js";
import { judge } from "./judge.js";
import { findMalformation } from "./malformation.js";
import type { Progress, Submission } from "./submission.js";
import { WriterCheck } from "./writer-check.js";

export interface Circumstances {
  readonly log: LogHandle;
  readonly rules: DictRules;
  readonly limits: ServerLimits;
  /** Where the log ends, and how many header lines will go before the entries. */
  readonly position: number;
  readonly headerCount: number;
  /** About how many characters the dict has, and by how much weight it may grow. */
  readonly size: number;
  readonly room: number;
  /**
   * A random token. A log that was restored from a backup may get the same entry at the same
   * position again. This makes the line differ all the same, so that a cursor shows the change.
   */
  readonly commit: string;
}

export interface Admitted {
  readonly lines: readonly string[];
  /** The entries among those lines. */
  readonly counts: EntryCounts;
  /** For each submission that there was time for. */
  readonly progress: ReadonlyMap<Submission, Progress>;
}

/** Milliseconds after which the rest waits for the next commit, so that other requests get a turn. */
const slice = 50;
const longestReason = 1000;
const lookAhead = 200;
/** As a verdict, it takes an entry back that the rules would accept. */
const onlyLooking = "\0only looking";
/**
 * An entry of another version, or a migration or merge of a state that has moved on. Neither it nor what
 * follows it is stored. The reply brings its writer the news, and it comes again in a new form.
 */
const overtaken = "\0overtaken";

/** Why a push ends before its last entry. */
type Stop = Refusal | typeof overtaken;

export function admit(submissions: readonly Submission[], circumstances: Circumstances): Admitted {
  return circumstances.log.tryEntries((attempt) => {
    const admission = new Admission(circumstances, attempt);
    const progress = new Map<Submission, Progress>();
    for (const submission of submissions) {
      progress.set(submission, admission.take(submission));
      if (admission.isOutOfTime) break;
    }
    return { lines: admission.lines, counts: admission.counts, progress };
  });
}

class Admission {
  readonly lines: string[] = [];
  readonly counts = { accepted: 0, rejected: 0 };
  readonly #circumstances: Circumstances;
  readonly #attempt: Attempt;
  readonly #writers: WriterCheck;
  readonly #now = Date.now();
  readonly #deadline = performance.now() + slice;
  #room: number;
  #format: number;
  readonly #judge = (tried: TriedEntry) =>
    judge(tried, this.#circumstances.log.name, this.#circumstances.rules);
  readonly #judgeMigration = (tried: TriedEntry) =>
    tried.failure === undefined ? this.#judge(tried) : overtaken;

  constructor(circumstances: Circumstances, attempt: Attempt) {
    const { log, limits, room } = circumstances;
    this.#circumstances = circumstances;
    this.#attempt = attempt;
    this.#writers = new WriterCheck(log.replica.settled.writers, limits.idleWriters);
    this.#room = room;
    this.#format = log.replica.format;
  }

  get isOutOfTime(): boolean {
    return performance.now() > this.#deadline;
  }

  take(submission: Submission): Progress {
    const { entries, user, next, seenUpTo, spent, hasAdded } = submission;
    const allowance = allowanceFor(submission.size, this.#circumstances.size);
    const began = performance.now();
    const progress: Progress = {
      next,
      seenUpTo,
      spent,
      hasAdded,
      briefLines: [],
      isFinished: false,
    };
    let stop: Stop | undefined = this.#writers.findFault(entries.slice(next), user);
    while (!stop && progress.next < entries.length) {
      stop = this.#takeEntry(submission, progress, allowance);
      if (!stop) progress.next++;
      if (this.isOutOfTime) break;
    }
    progress.spent += performance.now() - began;
    // What is past its allowance is left unconfirmed, so its client sends it again.
    progress.isFinished = !!stop || progress.next === entries.length || progress.spent > allowance;
    if (stop !== overtaken) progress.refusal = stop;
    return progress;
  }

  #takeEntry(submission: Submission, progress: Progress, allowance: number): Stop | undefined {
    const { position, commit, limits, log } = this.#circumstances;
    const { user, entries } = submission;
    const sent = entries[progress.next]!;
    const { writer, number } = sent;
    const last = this.#writers.last(writer);
    if (number <= last) return undefined;
    if (versionOf(sent) !== log.replica.tree.version) return overtaken;
    const isInTurn = progress.seenUpTo === (this.lines.length === 0 ? position : this.#nextPlace);
    if (sent.merges && !isInTurn && !progress.hasAdded) return overtaken;
    const isBlank = sent.rejected !== undefined || this.#writers.isDouble(sent);
    const entry: Entry = {
      writer,
      number,
      // A time in the future would hold back `at` and `retain` for every later entry.
      time: Math.min(Math.max(sent.time, 0), this.#now),
      version: sent.version,
      ops: isBlank ? [] : (sent.ops as Operation[]),
      resumes: number > last + 1 || undefined,
      isDefault: sent.isDefault || undefined,
      merges: sent.merges || undefined,
      user,
      commit,
      inTurn: isInTurn || undefined,
    };
    const malformation = findMalformation(entry);
    const text = malformation === undefined ? JSON.stringify(entry) : "";
    const weight = text && this.#room < Infinity ? weighEntry(text, entry.ops) : 0;
    const room = isMigration(entry) ? limits.dictBytes : Math.max(this.#room, 0);
    if (weight > room && !onlyRemoves(entry.ops)) return dictFull(limits.dictBytes);

    let stored = entry;
    const verdictOn = (tried: TriedEntry) => {
      stored = tried.entry;
      return isMigration(entry) ? this.#judgeMigration(tried) : this.#judge(tried);
    };
    // An entry without operations only holds its number's place, so there is nothing to judge.
    const isEmpty = entry.ops.length === 0;
    const verdict = isEmpty
      ? undefined
      : (malformation ?? judgeDoubling(entry, log) ?? this.#try(entry, allowance, verdictOn));
    if (verdict === overtaken) return overtaken;
    if (verdict !== undefined && isMigration(entry)) {
      return new Refusal(422, "migration", `The server does not take the migration: ${verdict}`);
    }
    const rejected = sent.rejected ?? verdict;
    const isIdle = rejected !== undefined || isEmpty;
    const idleFault = isIdle ? this.#writers.findIdleFault(writer, user) : undefined;
    if (idleFault && !this.#bringsWrite(submission, progress, allowance)) return idleFault;

    this.#writers.add(entry);
    progress.hasAdded = true;
    this.counts[rejected === undefined ? "accepted" : "rejected"]++;
    if (rejected !== undefined) {
      // What was rejected is neither stored nor shown to other users.
      const stub = { ...entry, ops: [], rejected: rejected.slice(0, longestReason) };
      this.lines.push(JSON.stringify(stub));
      return undefined;
    }
    this.#room -= weight;
    this.#raiseFormat(formatOf(entry));
    const place = this.#nextPlace;
    this.lines.push(stored === entry ? text : JSON.stringify(stored));
    if (isBlank || stored !== entry) return undefined;
    if (isInTurn) progress.seenUpTo = place + 1;
    if (submission.isBrief) {
      progress.briefLines.push([place, JSON.stringify({ ...entry, ops: undefined })]);
    }
    return undefined;
  }

  get #nextPlace(): number {
    return this.#circumstances.position + this.#circumstances.headerCount + this.lines.length;
  }

  #raiseFormat(format: number): void {
    if (format <= this.#format) return;
    this.#format = format;
    this.lines.push(JSON.stringify(headerFor(format, true)));
  }

  /** Whether a push has an entry that is accepted, which the idle ones before it must not hold up. */
  #bringsWrite(submission: Submission, { next }: Progress, allowance: number): boolean {
    const { user, entries } = submission;
    const writes = entries.slice(next + 1, next + lookAhead).filter(({ ops }) => ops.length > 0);
    return writes.some(({ writer, number, time, version, ops, rejected }) => {
      if (rejected !== undefined || number <= this.#writers.last(writer)) return false;
      const entry = { writer, number, time, version, user, ops: ops as Operation[] };
      if (findMalformation(entry) !== undefined) return false;
      return (
        this.#try(entry, allowance, (tried) => this.#judge(tried) ?? onlyLooking) === onlyLooking
      );
    });
  }

  /** Why the entry is rejected, if it is. Otherwise it stays, for the next to be tried on. */
  #try(entry: Entry, allowance: number, verdictOn: Parameters<Attempt>[1]): string | undefined {
    const beforeOperation = entry.ops.length > 2 ? meter(allowance) : undefined;
    try {
      return this.#attempt(entry, verdictOn, beforeOperation);
    } catch (error) {
      if (error instanceof OverdrawnError) return error.message;
      throw error;
    }
  }
}

/** An undo can cross another device's merge on the way, and neither of the two can tell. */
function judgeDoubling(entry: Entry, log: LogHandle): string | undefined {
  const isDoubling = log.wouldDoubleItem(entry);
  return isDoubling ? "The item that it would put back is there already." : undefined;
}
