import type { Json, JsonObject } from "./json.js";

export interface StackFrame {
  readonly function: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** An error as plain data. Its own fields, such as `code`, stand beside the named ones. */
export interface LoggedError {
  readonly type: string;
  readonly message: string;
  readonly stack?: string;
  readonly cause?: Json;
  readonly errors?: readonly Json[];
  readonly [field: string]: Json | undefined;
}

/** One logged event, as it was at the call: plain data, bounded and redacted, safe to keep. */
export interface LogRecord {
  readonly timestamp: Date;
  readonly level: string;
  readonly levelnum: number;
  /** The logger that made it. */
  readonly name: string;
  readonly message: string;
  /** As given, or else the call site, `function[file:line]`, if a stack was captured. */
  readonly topic?: string;
  readonly value?: Json;
  readonly error?: LoggedError;
  readonly tags: JsonObject;
  readonly hostname: string;
  readonly pid: number;
  /** The caller's frame, if a stack was captured. */
  readonly lookup?: StackFrame;
  readonly stacktrace?: readonly StackFrame[];
  /** The ids of the trace and the span that the record belongs to, in hexadecimal. */
  readonly traceId?: string;
  readonly spanId?: string;
  /** Set on a dict's records: `value` is never cut, and no error report quotes the record. */
  readonly verbatim?: boolean;
}
