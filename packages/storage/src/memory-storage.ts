import type { Checkpoint, LogExtent, LogLock, LogStorage, StoredLog } from "@daybook/core";
import {
  canDrop,
  checkBeginning,
  checkName,
  contains,
  extentOf,
  holds,
  joinLines,
  missingLog,
  pageSize,
  randomId,
} from "./rules.js";
import { Watchers } from "./watchers.js";

interface MemoryLog extends LogExtent {
  start: number;
  end: number;
  readonly lines: string[];
  base?: Checkpoint;
  saved?: Checkpoint;
}

/** Runs a step at once, and turns its throw into a rejection. */
const promised = <Result>(step: () => Result) => new Promise<Result>((resolve) => resolve(step()));

/** Keeps logs in memory, for tests and for data that may end with the page or process. */
export function memoryStorage(): LogStorage {
  const logs = new Map<string, MemoryLog>();
  const locked = new Set<string>();
  const watchers = new Watchers();

  function open(name: string): StoredLog {
    checkName(name);
    const own = watchers.forHandle(name);
    const current = (): MemoryLog => logs.get(name) ?? { ...missingLog, lines: [] };
    let lock: LogLock | undefined;

    return {
      append: (lines, condition) =>
        promised(() => {
          joinLines(lines);
          let log = current();
          if (!holds(log, condition)) return undefined;
          if (lines.length === 0) return extentOf(log);
          if (!log.id) {
            log = { ...log, id: randomId() };
            logs.set(name, log);
          }
          for (const line of lines) log.lines.push(line);
          log.end += lines.length;
          own.wakeOthers();
          return extentOf(log);
        }),

      create: ({ id, position, text }) =>
        promised(() => {
          checkBeginning({ id, position });
          if (logs.has(name)) return false;
          const base = text === undefined ? undefined : { id, position, text };
          logs.set(name, { id, start: position, end: position, lines: [], base });
          own.wakeOthers();
          return true;
        }),

      read: (from, limit = Infinity) =>
        promised(() => {
          const log = current();
          const lines: string[] = [];
          const first = Math.max(from - log.start, 0);
          let size = 0;
          while (size < pageSize && lines.length < limit) {
            const line = log.lines[first + lines.length];
            if (line === undefined) break;
            lines.push(line);
            size += line.length;
          }
          return { ...extentOf(log), lines };
        }),

      saveCheckpoint: ({ id, position, text }) =>
        promised(() => {
          const log = current();
          if (contains(log, { id, position }) && position >= (log.saved?.position ?? 0)) {
            log.saved = { id, position, text };
          }
        }),

      readCheckpoint(which) {
        const { base, saved } = current();
        return Promise.resolve(which === "latest" ? (saved ?? base) : base);
      },

      drop: ({ id, position, text }) =>
        promised(() => {
          const log = current();
          if (!canDrop(log, { id, position })) return;
          log.lines.splice(0, position - log.start);
          log.start = position;
          log.base = text === undefined ? undefined : { id, position, text };
          if (log.saved && log.saved.position <= position) log.saved = undefined;
        }),

      watch: own.watch,

      tryLock: () =>
        promised(() => {
          if (locked.has(name)) return undefined;
          locked.add(name);
          const held = new AbortController();
          held.signal.addEventListener("abort", () => locked.delete(name));
          lock = { signal: held.signal, release: () => promised(() => held.abort()) };
          return lock;
        }),

      async close() {
        own.stop();
        await lock?.release();
      },
    };
  }

  return {
    persistent: false,
    open,
    list: () => Promise.resolve([...logs.keys()]),
    remove: (name) =>
      promised(() => {
        logs.delete(name);
        watchers.wake(name);
      }),
  };
}
