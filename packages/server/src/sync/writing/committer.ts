import { headerFor, randomId } from "@daybook/replica";
import type { LogHandle } from "@daybook/dict";
import type { OnCommit } from "../../metrics/commits.js";
import type { DictRules, ServerLimits } from "../../options.js";
import { admit, type Admitted } from "./admission.js";
import { DictSize } from "./dict-size.js";
import { advance, type Submission } from "./submission.js";
import { AppendClaims } from "./append-claims.js";

export interface CommitterOptions {
  readonly rules: DictRules;
  readonly limits: ServerLimits;
  /** Reads what other servers have added. It is called inside `log.run`. */
  readonly catchUp: () => Promise<void>;
  readonly onCommitted: OnCommit;
}

interface Waiting {
  readonly submission: Submission;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Characters of pushes in one commit. */
const groupSize = 2 ** 24;
const lossesBeforeClaim = 2;

/** Adds pushes to a log. Those that arrive during one commit share the next, and its wait for the disk. */
export class Committer {
  readonly #log: LogHandle;
  readonly #options: CommitterOptions;
  readonly #claims: AppendClaims;
  readonly #size: DictSize;
  /** With the count, it makes each commit's token. Drawing one for each commit is slow. */
  readonly #tokenPrefix = randomId().slice(0, 6);
  #commitCount = 0;
  #queue: Waiting[] = [];
  #isRunning = false;

  constructor(log: LogHandle, options: CommitterOptions) {
    this.#log = log;
    this.#options = options;
    this.#claims = new AppendClaims(log);
    this.#size = new DictSize(log, options.limits.dictBytes);
  }

  /** Call with each line that the log takes once it is loaded. */
  note(line: string): void {
    this.#claims.note(line);
    this.#size.note(line);
  }

  /** Resolves once as much of it is durable as will be. It rejects if none of it can be stored. */
  submit(submission: Submission): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ submission, resolve, reject });
      if (!this.#isRunning) void this.#run();
    });
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    while (this.#queue.length > 0) {
      try {
        const isCutShort = this.#settle(await this.#commit());
        // Storage in memory never yields to the event loop.
        if (isCutShort) await new Promise((resume) => setTimeout(resume));
      } catch (error) {
        for (const { reject } of this.#queue.splice(0)) reject(error);
      }
    }
    this.#isRunning = false;
  }

  /** Appends only while the log ends where this server thinks, so two servers need no lock. */
  async #commit(): Promise<Admitted> {
    const log = this.#log;
    const claims = this.#claims;
    const commit = this.#tokenPrefix + (this.#commitCount++).toString(36);
    let claimsMade = 0;
    for (let losses = 0; ; losses++) {
      const admitted = await log.run(async () => {
        if (losses >= lossesBeforeClaim && log.position > 0 && !claims.hasClaimed(commit)) {
          await claims.claim(commit, claimsMade++);
        } else if (losses > 0) {
          await this.#options.catchUp();
        }
        return claims.mayAppend(commit) ? this.#tryCommit(commit, losses > 0) : undefined;
      });
      if (admitted) return admitted;
      if (losses + 1 !== lossesBeforeClaim) await claims.wait(commit);
    }
  }

  async #tryCommit(commit: string, isFresh: boolean): Promise<Admitted | undefined> {
    const log = this.#log;
    const { replica, position } = log;
    const { rules, limits } = this.#options;
    const { submissions, size: characters } = this.#nextGroup();
    const headers = replica.isServed ? [] : [JSON.stringify(headerFor(replica.format, true))];
    const admitted = admit(submissions, {
      log,
      rules,
      limits,
      position,
      headerCount: headers.length,
      size: this.#size.characters,
      room: this.#size.roomFor(characters),
      commit,
    });
    const { lines, progress } = admitted;
    // What another server has stored may fill a gap, or make room.
    const isInDoubt = lines.length === 0 || [...progress.values()].some(({ refusal }) => refusal);
    if (isInDoubt && !isFresh) return undefined;
    if (lines.length === 0) return admitted;
    const began = performance.now();
    if (!(await log.append([...headers, ...lines], true))) return undefined;
    this.#options.onCommitted(admitted.counts, (performance.now() - began) / 1000);
    return admitted;
  }

  #nextGroup(): { submissions: Submission[]; size: number } {
    const submissions: Submission[] = [];
    let size = 0;
    for (const { submission } of this.#queue) {
      if (size > groupSize) break;
      submissions.push(submission);
      size += submission.size;
    }
    return { submissions, size };
  }

  /** Answers what is finished. Returns whether any is not, which then goes behind the others. */
  #settle({ progress }: Admitted): boolean {
    const unfinished: Waiting[] = [];
    for (const waiting of this.#queue.splice(0, progress.size)) {
      const { submission, resolve, reject } = waiting;
      const step = progress.get(submission)!;
      advance(submission, step);
      if (!step.isFinished) unfinished.push(waiting);
      // The client hears first of the entries before a refused one, and is refused when it goes on.
      else if (!step.refusal || submission.hasAdded) resolve();
      else reject(this.#size.qualify(step.refusal));
    }
    this.#queue.push(...unfinished);
    return unfinished.length > 0;
  }
}
