import type { Json } from "@daybook/core";
import { decodeValue, type Applied, type Superjson } from "@daybook/replica/internal";
import { EventEmitter } from "eventemitter3";
import type { FailedEntry } from "../history/describe.js";
import { Subscriptions } from "./subscriptions.js";
import type { SyncStatus } from "../sync-contract.js";

export interface DictChange {
  /** `local` for this instance's write; `remote` for another's, and for a rollback. */
  readonly origin: "local" | "remote";
  /** Where the state may have changed. An empty path means anywhere. */
  readonly paths: readonly (readonly unknown[])[];
}

export interface DictEvents {
  change: DictChange;
  conflict: FailedEntry;
  status: SyncStatus;
  error: Error;
}

type EventName = keyof DictEvents;
type Listener = (payload: never) => void;

/** Tells listeners and subscribers what happened, once the state is whole. */
export class Announcer {
  readonly subscriptions = new Subscriptions();
  readonly #emitter = new EventEmitter<EventName, Listener>();
  #touched: (readonly Json[])[] = [];
  #lastPrinted = "";
  readonly #superjson: Superjson | undefined;

  constructor(superjson: Superjson | undefined) {
    this.#superjson = superjson;
  }

  get #isHeard(): boolean {
    return !this.subscriptions.isEmpty || this.#emitter.listenerCount("change") > 0;
  }

  touch({ changes }: Applied): void {
    if (this.#isHeard) for (const change of changes) if (change) this.#touched.push(change.path);
  }

  touchAll(): void {
    this.#touched = [[]];
  }

  /** Announces all that was touched as one change. */
  announce(origin: DictChange["origin"]): void {
    if (this.#touched.length === 0) return;
    const paths = [...new Map(this.#touched.map((path) => [JSON.stringify(path), path])).values()];
    this.#touched = [];
    const callbacks = new Set<() => void>();
    for (const path of paths) this.subscriptions.collect(path, callbacks);
    for (const callback of callbacks) callGuarded.call(callback, undefined, this.report);
    this.emit("change", { origin, paths: decodeValue(paths, this.#superjson) as unknown[][] });
  }

  on(name: EventName, listener: Listener): void {
    if (typeof listener !== "function") throw new TypeError("The listener must be a function.");
    this.#emitter.on(name, callGuarded, listener);
  }

  off(name: EventName, listener: Listener): void {
    this.#emitter.off(name, callGuarded, listener);
  }

  emit<Name extends EventName>(name: Name, payload: DictEvents[Name]): void {
    this.#emitter.emit(name, payload, name === "error" ? print : this.report);
  }

  /** Fires `error`. If nobody listens it goes to the console, but not twice in a row. */
  readonly report = (error: unknown): void => {
    if (this.#emitter.listenerCount("error") > 0) return this.emit("error", error as Error);
    if (this.#lastPrinted !== String(error)) print(error);
    this.#lastPrinted = String(error);
  };
}

/**
 * A listener's fault must reach neither the other listeners nor the write that woke it, which has
 * happened all the same. So the emitter holds this function, with each listener as its context.
 */
function callGuarded(this: Listener, payload: unknown, onFault: (error: unknown) => void): void {
  try {
    this(payload as never);
  } catch (error) {
    onFault(error);
  }
}

function print(error: unknown): void {
  console.error("Daybook:", error);
}
