import type { Handler } from "../handler.js";
import type { ContextStore } from "../platform/context-store.js";
import { sharedState } from "../platform/shared-state.js";
import type { JsonObject } from "../records/json.js";
import type { LoggerTree } from "./tree.js";

/** Hears of Daybook's own troubles, with the handler at fault if there is one. */
export type ErrorListener = (error: unknown, handler?: Handler) => void;

/** Returns the ids of the span that is active, if one is. */
export type TraceSource = () => { readonly traceId: string; readonly spanId: string } | undefined;

export interface Registry {
  /** One tree of loggers for each namespace. */
  readonly trees: Map<string, LoggerTree>;
  readonly listeners: Set<ErrorListener>;
  /** Handlers' unfinished work, which `flush` waits for. */
  readonly pending: Set<PromiseLike<unknown>>;
  context?: ContextStore<JsonObject>;
  /** What `setTags` has set. */
  tags?: JsonObject;
  traceSource?: TraceSource;
}

let registry: Registry | undefined;

/** All of logging's state, which every copy of the package in the program shares. */
export function getRegistry(): Registry {
  registry ??= sharedState<Registry>("daybook.1", () => ({
    trees: new Map(),
    listeners: new Set(),
    pending: new Set(),
  }));
  return registry;
}
