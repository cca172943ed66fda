/** A timer with one time, which may be set again. It keeps no process alive. */
export class Alarm {
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isStopped = false;

  constructor(private readonly ring: () => void) {}

  /** `Infinity` is never. */
  set(time: number): void {
    clearTimeout(this.#timer);
    if (this.#isStopped || time === Infinity) return;
    // Another server's clock may have set a time too far off for a timer.
    const wait = Math.min(Math.max(time - Date.now(), 0), 3_600_000);
    this.#timer = setTimeout(this.ring, wait);
    (this.#timer as { unref?: () => void }).unref?.();
  }

  /** For good. */
  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }
}
