import type { Handler } from "./handler.js";
import type { JsonObject } from "./json.js";
import type { LoggerTree } from "./tree.js";

/** Hears of Daybook's own troubles, with the handler at fault if there is one. */
export type ErrorListener = (error: unknown, handler?: Handler) => void;

/** The part of AsyncLocalStorage that every platform can offer. */
export interface ContextStore<Value> {
  getStore(): Value | undefined;
  run<Result>(value: Value, callback: () => Result): Result;
}

export interface Registry {
  /** One tree of loggers for each namespace. */
  readonly trees: Map<string, LoggerTree>;
  readonly listeners: Set<ErrorListener>;
  /** Handlers' unfinished work, which `flush` waits for. */
  readonly pending: Set<PromiseLike<unknown>>;
  context?: ContextStore<JsonObject>;
}

let registry: Registry | undefined;

/**
 * All of logging's state. It is kept on the global object, so that two copies of the package share
 * it; the key's number must change whenever its layout does.
 */
export function getRegistry(): Registry {
  return (registry ??= (globalThis as Record<symbol, Registry>)[Symbol.for("daybook.1")] ??=
    {
      trees: new Map(),
      listeners: new Set(),
      pending: new Set(),
    });
}
