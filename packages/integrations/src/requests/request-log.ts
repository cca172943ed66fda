// What the middleware for Express, Fastify and Hono have in common: a request's id, and its one record.
import { checkKeys, reportError, type Level, type Logger } from "@daybook/core";
import { requireLogger } from "../require-logger.js";

/** The tags of a request's record, beside `requestId`. */
export interface RequestSummary {
  readonly method: string;
  /** Without the query, which may hold secrets. */
  readonly path: string;
  /** 499 if the client left before any was sent. */
  readonly status: number;
  readonly durationMs: number;
  /** Set if the connection closed before the response was complete. */
  readonly aborted?: true;
}

export interface RequestLoggerOptions {
  /** Where an id is taken from and sent back: `x-request-id`. With `false`, neither happens. */
  readonly header?: string | false;
  /**
   * The level of a request's record, or `"silent"` for none. By default it is error from status
   * 500 up, warn if aborted, and otherwise info.
   */
  readonly level?: Level | ((request: RequestSummary) => Level);
}

/** How a request ended. */
export interface Outcome {
  readonly status: number;
  readonly aborted?: boolean;
  readonly error?: unknown;
}

/** A request that is under way. */
export interface OpenRequest {
  readonly tags: { readonly requestId: string };
  /** Logs the request's record. */
  finish(outcome: Outcome): void;
}

const maxIdLength = 128;

/** Starts and logs the requests of one middleware. */
export class RequestLog {
  readonly header: string | undefined;
  readonly #logger: Logger;
  readonly #level: NonNullable<RequestLoggerOptions["level"]>;

  constructor(caller: string, logger: Logger, options: RequestLoggerOptions) {
    requireLogger(logger, caller);
    checkKeys(options, ["header", "level"], caller);
    const { header = "x-request-id", level = levelByOutcome } = options;
    if (header !== false && !/^[\w-]+$/.test(header)) {
      throw new TypeError(`${caller}'s header must be a header's name or false, not "${header}".`);
    }
    this.header = header ? header.toLowerCase() : undefined;
    this.#logger = logger;
    this.#level = level;
  }

  start(method: string, path: string, offeredId: unknown): OpenRequest {
    const started = performance.now();
    const tags = { requestId: chooseId(offeredId) };
    return {
      tags,
      finish: ({ status, aborted, error }) => {
        const durationMs = Math.round((performance.now() - started) * 100) / 100;
        const summary = { method, path, status, durationMs, ...(aborted && { aborted }) };
        const level = this.#chooseLevel(summary);
        if (level === "silent") return;
        this.#logger.log(level, `${method} ${path}`, { ...tags, ...summary, error });
      },
    };
  }

  #chooseLevel(summary: RequestSummary): Level {
    try {
      return typeof this.#level === "function" ? this.#level(summary) : this.#level;
    } catch (error) {
      // This runs in a stream's event, where an exception would end the process.
      reportError(error);
      return levelByOutcome(summary);
    }
  }
}

function levelByOutcome({ status, aborted }: RequestSummary): Level {
  if (status >= 500) return "error";
  return aborted ? "warn" : "info";
}

/** Anyone can send an id, and it goes into every record and back into a header. */
function chooseId(offered: unknown): string {
  const id = typeof offered === "string" ? offered.slice(0, maxIdLength).trim() : "";
  return /^[ -~]+$/.test(id) ? id : crypto.randomUUID();
}
