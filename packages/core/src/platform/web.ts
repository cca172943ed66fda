// Browsers, workers and edge runtimes. Any global may be missing.
import type { Configuration } from "../configuration.js";
import type { Handler } from "../handler.js";
import type { LogRecord, StackFrame } from "../record.js";
import type { ContextStore } from "../registry.js";
import type { LoggerSettings } from "../settings.js";

export { consoleHandler } from "../handlers/web-console.js";

// A minifier removes the calls to these two.
export function checkConfiguration(_configuration?: Configuration): void {}
export function checkSettings(_settings: LoggerSettings, _name: string): void {}

export function now(): Date {
  return new Date();
}

export function handOver(handler: Handler, record: LogRecord): void | Promise<void> {
  return handler.handle(record);
}

export function hostname(): string {
  return globalThis.location?.hostname ?? "";
}

export const pid: number = 0;

export function readLevelSetting(): string | null | undefined {
  try {
    return localStorage.getItem("DAYBOOK_LEVEL");
  } catch {
    // It is missing in workers, and merely touching it throws in a sandboxed frame.
    return undefined;
  }
}

/** A bundle mixes Daybook with the app, so only the log call's own three frames can be told apart. */
export function withoutOwnFrames(frames: StackFrame[]): StackFrame[] {
  return frames.slice(3);
}

/** Browsers cannot follow asynchronous calls, and a guess would tag other work's records. */
export function createContextStore<Value>(): ContextStore<Value> {
  let current: Value | undefined;
  return {
    getStore: () => current,
    run(value, callback) {
      const outer = current;
      current = value;
      try {
        return callback();
      } finally {
        current = outer;
      }
    },
  };
}
