import { whenOverdue } from "@daybook/core";
import { randomId } from "../rules.js";
import { browserPatience } from "./patience.js";
import { presence } from "./presence.js";

const turnLock = "daybook-turn";
const stampKey = "daybook:stamp";
const stampMilliseconds = 5000;

const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** It calls `wrote` if other tabs must see what it did. */
type Step<Result> = (wrote: () => void) => Result;

/**
 * Lets tabs use localStorage one at a time. A lock is not enough: each tab reads its own copy,
 * which hears of the others' writes later, though in order. So a writer also counts up a stamp in
 * the area, and for a while holds a lock named for that stamp. The next tab sees that lock at
 * once, and waits until its copy has the stamp too.
 */
export class TabTurns {
  readonly #page = randomId();
  /** What each waiting step does if the page is frozen or left before its turn. */
  readonly #waiting = new Set<() => void>();
  #queue: Promise<unknown> = Promise.resolve();
  #releaseStamp?: () => void;

  constructor(
    private readonly area: Storage,
    private readonly locks: LockManager,
  ) {
    const leave = () => {
      this.#releaseStamp?.();
      for (const onLeave of this.#waiting) onLeave();
    };
    const watchForLeaving = () => presence().signal.addEventListener("abort", leave);
    watchForLeaving();
    presence().onReturn(watchForLeaving);
  }

  /** Runs `step` in this tab's turn, or rejects without running it if that does not come. */
  take<Result>(step: Step<Result>, onLeave = () => {}): Promise<Result> {
    this.#waiting.add(onLeave);
    if (presence().signal.aborted) onLeave();
    const overdue = new AbortController();
    const cancel = whenOverdue(browserPatience, () => {
      const wait = `${browserPatience / 1000} s`;
      overdue.abort(new Error(`Another tab has kept localStorage to itself for ${wait}.`));
    });
    const stopWaiting = () => {
      cancel();
      this.#waiting.delete(onLeave);
    };
    const run: Step<Result> = (wrote) => {
      stopWaiting();
      return step(wrote);
    };
    const result = this.#queue.then(() => this.#whenCurrent(run, overdue.signal));
    this.#queue = result.catch(stopWaiting);
    return result;
  }

  async #whenCurrent<Result>(step: Step<Result>, overdue: AbortSignal): Promise<Result> {
    while (true) {
      overdue.throwIfAborted();
      const outcome = await this.#tryTurn(step, [overdue, presence().signal]);
      if (outcome) return outcome.result;
      await pause(2);
    }
  }

  /** Gives nothing if this tab's copy is behind, or one of the signals ends the wait. */
  async #tryTurn<Result>(step: Step<Result>, endings: readonly AbortSignal[]) {
    if (endings.some(({ aborted }) => aborted)) return undefined;
    const waiting = new AbortController();
    const { signal } = waiting;
    const giveUp = () => waiting.abort();
    for (const ending of endings) ending.addEventListener("abort", giveUp);
    try {
      return await this.locks.request(turnLock, { signal }, () => this.#useTurn(step));
    } catch (error) {
      if (signal.aborted && (error as Error).name === "AbortError") return undefined;
      throw error;
    } finally {
      for (const ending of endings) ending.removeEventListener("abort", giveUp);
    }
  }

  async #useTurn<Result>(step: Step<Result>): Promise<{ result: Result } | undefined> {
    if (await this.#isBehind()) return undefined;
    let hasWritten = false;
    const wrote = () => {
      hasWritten = true;
    };
    try {
      return { result: step(wrote) };
    } finally {
      if (hasWritten) await this.#stamp();
    }
  }

  #seenStamp(): number {
    return Number(this.area.getItem(stampKey)) || 0;
  }

  async #isBehind(): Promise<boolean> {
    const { held = [] } = await this.locks.query();
    return held.some(({ name = "" }) => {
      const [key, page, stamp] = name.split(" ");
      return key === stampKey && page !== this.#page && Number(stamp) > this.#seenStamp();
    });
  }

  async #stamp(): Promise<void> {
    // Its length is fixed, so a full area still takes it; and it outgrows one that was cleared.
    const stamp = Math.max(this.#seenStamp() + 1, Date.now());
    try {
      this.area.setItem(stampKey, String(stamp));
    } catch {
      return;
    }
    const releasePrevious = this.#releaseStamp;
    await new Promise<void>((granted) => {
      const hold = () =>
        new Promise<void>((release) => {
          this.#releaseStamp = release;
          setTimeout(release, presence().signal.aborted ? 0 : stampMilliseconds);
          granted();
        });
      this.locks.request(`${stampKey} ${this.#page} ${stamp}`, hold).catch(() => granted());
    });
    releasePrevious?.();
  }
}
