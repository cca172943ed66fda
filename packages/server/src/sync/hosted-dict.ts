import type { StoredLog } from "@daybook/core";
import { DictLog, servedHeader, Upkeep, type Cursor } from "@daybook/dict";
import type { DictRules } from "../options.js";
import { admit, type Submission } from "./admission.js";
import { LogReader, type Page } from "./log-reader.js";
import type { Pull, Push } from "./messages.js";

const longestWait = 30_000;
/** Characters of pushes in one commit. */
const groupSize = 2 ** 24;

interface Group {
  readonly submissions: Submission[];
  size: number;
  readonly committed: Promise<ReadonlyMap<Submission, Error>>;
}

/** A server's view of one dict. It is all rebuilt from storage, which other servers may share. */
export class HostedDict {
  readonly #log: DictLog;
  readonly #reader: LogReader;
  readonly #upkeep: Upkeep;
  readonly #rules: DictRules;
  readonly #report: (error: unknown) => void;
  readonly #loaded: Promise<void>;
  readonly #waiters = new Set<() => void>();
  #nextRefresh: Promise<void> | undefined;
  #nextGroup: Group | undefined;
  #isRetired = false;

  constructor(name: string, stored: StoredLog, rules: DictRules, report: (error: unknown) => void) {
    const log = (this.#log = new DictLog(name, stored));
    this.#reader = new LogReader(log);
    this.#upkeep = new Upkeep(log, rules.retain);
    this.#rules = rules;
    this.#report = report;
    let announced = 0;
    log.onAdvance = () => {
      if (log.position > announced) this.#wakeWaiters();
      announced = log.position;
    };
    // The waiters' own refresh meets the same fault, and has it reported.
    stored.watch(() => void this.#refresh().catch(() => this.#wakeWaiters()));
    this.#loaded = log.run(async () => {
      await log.load();
      // A server that died may have written lines without making them durable.
      if (log.id) await stored.append([]);
    });
  }

  async pull(request: Pull, signal: () => AbortSignal): Promise<Page> {
    await this.#loaded;
    await this.#refresh();
    const page = await this.#reader.page(request);
    const { cursor, wait } = request;
    const isCurrent = () => cursor.position === this.#log.position;
    if (!wait || page.snapshot || this.#isRetired) return page;
    if (page.cursor.position > cursor.position) return page;
    if (isCurrent()) await this.#waitForNews(Math.min(wait, longestWait), signal());
    if (isCurrent() && !this.#isRetired) await this.#refresh();
    return this.#reader.page(request);
  }

  /** Resolves once the entries are durable. `size` is that of the request's text. */
  async push(request: Push, user: string | undefined, size: number): Promise<Page> {
    await this.#loaded;
    if (this.#isBehind(request.cursor)) await this.#refresh();
    // Only the client can tell whether a snapshot goes on from its history, so it gets that first.
    if (await this.#reader.reaches(request.cursor)) {
      const submission = { user, entries: request.entries };
      const refusal = (await this.#join(submission, size)).get(submission);
      if (refusal) throw refusal;
    }
    return this.#reader.page(request);
  }

  /** Answers the long polls, now and from now on. */
  retire(): void {
    this.#isRetired = true;
    this.#wakeWaiters();
  }

  close(shouldTidy: boolean): Promise<void> {
    const log = this.#log;
    return log.run(async () => {
      if (shouldTidy) await this.#upkeep.perform(true).catch(this.#report);
      await log.stored.close();
    });
  }

  #isBehind({ epoch, position }: Cursor): boolean {
    return epoch !== this.#log.id || position > this.#log.position;
  }

  /** Reads what other servers have added. Callers that arrive together share one read. */
  #refresh(): Promise<void> {
    return (this.#nextRefresh ??= this.#log.run(async () => {
      this.#nextRefresh = undefined;
      await this.#log.catchUp();
      this.#checkIsNoCopy();
    }));
  }

  #checkIsNoCopy(): void {
    const { name, replica } = this.#log;
    if (!replica.link) return;
    throw new Error(
      `Dict "${name}" in the server's storage is a client's synced copy. Give the server a storage of its own.`,
    );
  }

  /** Pushes that arrive during one commit share the next, and so one wait for the disk. */
  #join(submission: Submission, size: number): Group["committed"] {
    if (!this.#nextGroup || this.#nextGroup.size > groupSize) {
      const submissions: Submission[] = [];
      const committed = this.#log.run(() => {
        if (this.#nextGroup?.submissions === submissions) this.#nextGroup = undefined;
        return this.#commit(submissions);
      });
      this.#nextGroup = { submissions, size: 0, committed };
    }
    this.#nextGroup.submissions.push(submission);
    this.#nextGroup.size += size;
    return this.#nextGroup.committed;
  }

  /** Appends only while the log ends where this server thinks, so two servers need no lock. */
  async #commit(submissions: readonly Submission[]): Group["committed"] {
    const log = this.#log;
    for (let isFresh = false; ; isFresh = true) {
      if (isFresh) await log.catchUp();
      this.#checkIsNoCopy();
      const { lines, refusals } = admit(log.replica, submissions, log.name, this.#rules);
      // A gap may be filled by entries that another server stored.
      if (!isFresh && (refusals.size > 0 || lines.length === 0)) continue;
      if (lines.length === 0) return refusals;
      const marked = log.replica.isServed ? lines : [JSON.stringify(servedHeader), ...lines];
      if (!(await log.append(marked, true))) continue;
      log.run(() => this.#upkeep.perform()).catch(this.#report);
      return refusals;
    }
  }

  #waitForNews(milliseconds: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal.aborted) return resolve();
      const wake = () => {
        clearTimeout(timer);
        signal.removeEventListener("abort", wake);
        this.#waiters.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, milliseconds);
      signal.addEventListener("abort", wake);
      this.#waiters.add(wake);
    });
  }

  #wakeWaiters(): void {
    for (const wake of this.#waiters) wake();
  }
}
