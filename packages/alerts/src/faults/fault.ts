import { errorOf, isLoggedError, type Json, type LoggedError, type LogRecord } from "@daybook/core";
import { spell } from "../text.js";
import { engineOf } from "./browser.js";
import { parseStack, type Frame } from "./stack.js";

/** An error with its stack taken apart. */
export interface Thrown {
  /** Empty for a cause that is no error. */
  readonly type: string;
  readonly message: string;
  readonly frames: readonly Frame[];
  /** Which engine wrote the stack, which its text cannot tell once it has been mapped. */
  readonly engine?: string;
}

/** A record's error and then its causes. It is empty if the record has no error. */
export type Fault = readonly Thrown[];

const maxCauses = 4;

/** An error's cause, or the first of an AggregateError's errors. */
export function causeOf({ cause, errors }: LoggedError): Json | undefined {
  return cause ?? (Array.isArray(errors) ? (errors[0] as Json) : undefined);
}

export function stackOf({ stack }: LoggedError): string {
  return typeof stack === "string" ? stack : "";
}

/** An error and its causes, as they were logged. */
export function chainOf(record: LogRecord): Json[] {
  const chain: Json[] = [];
  let next = errorOf(record) as Json | undefined;
  while (next !== undefined && chain.length <= maxCauses) {
    chain.push(next);
    next = isLoggedError(next) ? causeOf(next) : undefined;
  }
  return chain;
}

export function readFault(record: LogRecord): Fault {
  return chainOf(record).map((error, depth) => {
    if (!isLoggedError(error)) return { type: "", message: spell(error, 1000), frames: [] };
    const frames = parseStack(stackOf(error), error.message);
    // A thrown string has no stack, but the page knows where it was thrown.
    const source = depth === 0 && frames.length === 0 ? spell(record.tags.source, 1000) : "";
    return {
      type: spell(error.type, 100),
      message: spell(error.message, 1000),
      frames: source ? parseStack(source, "") : frames,
      engine: engineOf(stackOf(error), spell(record.tags.userAgent, 400)),
    };
  });
}

/** What failed, in one line. */
export function titleOf(record: LogRecord): string {
  const error = errorOf(record);
  const title = error?.message
    ? `${spell(error.type, 60)}: ${spell(error.message, 300)}`
    : spell(record.message || error?.type, 300);
  return title.replace(/\s+/g, " ").trim() || "An error with no message";
}
