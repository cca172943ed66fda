// Keeps a handler from being given what it logs after an `await`, which would never end.
import { AsyncLocalStorage } from "node:async_hooks";
import type { Handler } from "../handler.js";
import type { LogRecord } from "../records/record.js";

interface Call {
  /** The handler at work, and those whose logging led to it. */
  readonly handlers: readonly Handler[];
  finished: boolean;
}

/** Following asynchronous work slows every promise, so it starts only once a handler returns one. */
let followed: { handlers: WeakSet<Handler>; calls: AsyncLocalStorage<Call> } | undefined;

export function handOver(handler: Handler, record: LogRecord): void | Promise<void> {
  if (followed?.handlers.has(handler)) return handOverFollowing(followed.calls, handler, record);
  const result = handler.handle(record);
  if (result?.then) {
    followed ??= { handlers: new WeakSet(), calls: new AsyncLocalStorage() };
    followed.handlers.add(handler);
  }
  return result;
}

function handOverFollowing(calls: AsyncLocalStorage<Call>, handler: Handler, record: LogRecord) {
  const outer = calls.getStore();
  // What a finished call left behind, such as a connection's callbacks, is the app's again.
  const callers = outer && !outer.finished ? outer.handlers : [];
  if (callers.includes(handler)) return;
  const call = { handlers: [...callers, handler], finished: false };
  return calls.run(call, async () => {
    try {
      await handler.handle(record);
    } finally {
      call.finished = true;
    }
  });
}
