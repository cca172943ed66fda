import { randomId } from "../rules.js";

const turnLock = "daybook-turn";
const stampKey = "daybook:stamp";
const stampMilliseconds = 5000;

const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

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
  /** Aborted while the page is frozen or left, which gives up its locks and requests for them. */
  #presence = new AbortController();
  #releaseStamp?: () => void;

  constructor(
    private readonly area: Storage,
    private readonly locks: LockManager,
  ) {
    const leave = () => {
      this.#presence.abort();
      this.#releaseStamp?.();
      this.#waiting.forEach((onLeave) => onLeave());
    };
    const come = () => {
      if (this.#presence.signal.aborted) this.#presence = new AbortController();
    };
    for (const event of ["freeze", "pagehide"]) addEventListener(event, leave, true);
    for (const event of ["resume", "pageshow"]) addEventListener(event, come, true);
  }

  /** Runs `step` in this tab's turn. It calls `wrote` if other tabs must see what it did. */
  take<Result>(step: (wrote: () => void) => Result, onLeave = () => {}): Promise<Result> {
    this.#waiting.add(onLeave);
    if (this.#presence.signal.aborted) onLeave();
    const result = this.#queue
      .then(() =>
        this.#whenCurrent((wrote) => {
          this.#waiting.delete(onLeave);
          return step(wrote);
        }),
      )
      .finally(() => this.#waiting.delete(onLeave));
    this.#queue = result.catch(() => {});
    return result;
  }

  async #whenCurrent<Result>(step: (wrote: () => void) => Result): Promise<Result> {
    for (; ; await pause(2)) {
      const { signal } = this.#presence;
      if (signal.aborted) continue;
      const outcome = await this.locks
        .request(turnLock, { signal }, async () => {
          if (await this.#isBehind()) return undefined;
          let changed = false;
          try {
            return { result: step(() => (changed = true)) };
          } finally {
            if (changed) await this.#stamp();
          }
        })
        .catch((error: unknown) => {
          if (error !== signal.reason) throw error;
        });
      if (outcome) return outcome.result;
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
          setTimeout(release, this.#presence.signal.aborted ? 0 : stampMilliseconds);
          granted();
        });
      this.locks.request(`${stampKey} ${this.#page} ${stamp}`, hold).catch(() => granted());
    });
    releasePrevious?.();
  }
}
