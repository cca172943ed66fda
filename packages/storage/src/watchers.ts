interface Watcher {
  readonly listener: () => void;
  readonly handle: object;
}

/** Begins to follow a log's changes elsewhere, and returns the function that stops. */
export type Follow = (name: string, wake: () => void) => () => void;

/** The listeners on one storage's logs. A log is followed only while somebody listens to it. */
export class Watchers {
  readonly #logs = new Map<string, { watchers: Set<Watcher>; unfollow?: () => void }>();
  readonly #follow?: Follow;

  constructor(follow?: Follow) {
    this.#follow = follow;
  }

  wake(name: string, exceptHandle?: object): void {
    const watchers = this.#logs.get(name)?.watchers;
    watchers?.forEach((watcher) => {
      if (watcher.handle === exceptHandle) return;
      queueMicrotask(() => {
        if (watchers.has(watcher)) watcher.listener();
      });
    });
  }

  /** One handle's share of the listeners. */
  forHandle(name: string) {
    const stops = new Set<() => void>();
    return {
      watch: (listener: () => void): (() => void) => {
        const log = this.#logs.get(name) ?? {
          watchers: new Set<Watcher>(),
          unfollow: this.#follow?.(name, () => this.wake(name)),
        };
        const watcher = { listener, handle: stops };
        const stop = () => {
          stops.delete(stop);
          if (!log.watchers.delete(watcher) || log.watchers.size > 0) return;
          this.#logs.delete(name);
          log.unfollow?.();
        };
        this.#logs.set(name, log);
        log.watchers.add(watcher);
        stops.add(stop);
        return stop;
      },
      wakeOthers: () => this.wake(name, stops),
      stop: () => stops.forEach((stop) => stop()),
    };
  }
}
