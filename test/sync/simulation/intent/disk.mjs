/**
 * A storage in memory that can be copied as a folder can: the copy's logs keep their ids, so a
 * server that is started on it looks to its clients like the same one, set back in time.
 */
export class Disk {
  persistent = true;
  #logs;
  #watchers = new Set();
  #locked = new Set();

  constructor(logs = new Map()) {
    this.#logs = logs;
  }

  copy = () => new Disk(structuredClone(this.#logs));
  list = async () => [...this.#logs.keys()];

  remove = async (name) => {
    this.#logs.delete(name);
    this.#notify(name);
  };

  #notify(name, writer) {
    for (const watcher of this.#watchers) {
      if (watcher.name === name && watcher.handle !== writer) queueMicrotask(watcher.listener);
    }
  }

  open = (name) => {
    const current = () => this.#logs.get(name) ?? { id: "", start: 0, lines: [] };
    const extentOf = ({ id, start, lines }) => ({ id, start, end: start + lines.length });
    const holds = (log, { id, position }) =>
      id === log.id && position >= log.start && position <= extentOf(log).end;
    const releases = [];

    const handle = {
      append: async (lines, { id, end } = {}) => {
        if (lines.some((line) => /^$|[\r\n]|\p{Cs}/u.test(line)))
          throw new TypeError("Not a line.");
        const log = current();
        if ((id ?? log.id) !== log.id || (end ?? extentOf(log).end) !== extentOf(log).end) return;
        if (lines.length === 0) return extentOf(log);
        log.id ||= Math.random().toString(36).slice(2);
        log.lines.push(...lines);
        this.#logs.set(name, log);
        this.#notify(name, handle);
        return extentOf(log);
      },
      read: async (from, limit = Infinity) => {
        const log = current();
        const first = Math.max(from - log.start, 0);
        return { ...extentOf(log), lines: log.lines.slice(first, first + limit) };
      },
      saveCheckpoint: async (checkpoint) => {
        const log = current();
        const isLater = checkpoint.position >= (log.latest?.position ?? 0);
        if (holds(log, checkpoint) && isLater) log.latest = checkpoint;
      },
      readCheckpoint: async (which) => current()[which],
      drop: async (base) => {
        const log = current();
        if (!holds(log, base) || base.position === log.start) return;
        log.lines = log.lines.slice(base.position - log.start);
        log.start = base.position;
        log.base = base.text === undefined ? undefined : base;
        if (!(log.latest?.position > base.position)) log.latest = log.base;
      },
      watch: (listener) => {
        const watcher = { name, handle, listener };
        const stop = () => void this.#watchers.delete(watcher);
        this.#watchers.add(watcher);
        releases.push(stop);
        return stop;
      },
      tryLock: async () => {
        if (this.#locked.has(name)) return;
        const held = new AbortController();
        const release = async () => {
          if (!held.signal.aborted) this.#locked.delete(name);
          held.abort();
        };
        this.#locked.add(name);
        releases.push(release);
        return { signal: held.signal, release };
      },
      close: async () => releases.forEach((release) => release()),
    };
    return handle;
  };
}
