// How the parts of a server plug into it.
import type { LogStorage } from "@daybook/core";
import type { Metrics } from "../metrics/registry.js";
import type { RequestLabels } from "../metrics/requests.js";
import type { ServerLimits, ServerOptions } from "../options.js";
import type { Caller } from "./caller.js";

/** One request, with what the server knows of it. */
export interface Call {
  readonly request: Request;
  readonly caller: Caller;
  /** What the groups of the route's `path` matched. */
  readonly segments: readonly string[];
  readonly labels: RequestLabels;
}

/** A route that apps call, from any allowed origin. */
export interface Route {
  /** Its label in the metrics. */
  readonly name: string;
  /** Matches the end of a URL's path. */
  readonly path: RegExp;
  readonly methods: readonly string[];
  /** Resolves with JSON text or a whole reply, or rejects with a `Refusal`. */
  readonly answer: (call: Call) => Promise<string | Response>;
}

/** Pages of the server's own, with their routes. They get no CORS headers, so no app can read them. */
export interface Site {
  /** Its label in the metrics. */
  readonly name: string;
  readonly serves: (request: Request) => boolean;
  readonly answer: (request: Request, caller: Caller) => Promise<string | Response>;
}

export interface Service {
  readonly routes: readonly Route[];
  readonly sites?: readonly Site[];
  /** Rejects while it cannot do its work, for `/health`. */
  readonly checkHealth?: () => Promise<void>;
  /** Finishes the work under way. */
  readonly close: () => Promise<void>;
}

export interface ServiceContext {
  readonly options: ServerOptions;
  /** The storage in `options`, with a deadline on every call. */
  readonly storage: LogStorage;
  readonly limits: ServerLimits;
  readonly metrics: Metrics;
  /** Logs a fault of the server's own. */
  readonly report: (error: unknown) => void;
  readonly isClosing: () => boolean;
}
