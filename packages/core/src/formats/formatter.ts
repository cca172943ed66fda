import type { LogRecord } from "../records/record.js";

/** Turns a record into text, without a line ending. A plain function will do. */
export interface Formatter {
  (record: LogRecord): string;
  /** Asks for `topic`, `lookup` and `stacktrace`, which cost a stack capture per record. */
  readonly needsStack?: boolean;
  /** A text formatter's format, by which its lines are read back. */
  readonly template?: string;
  /** A JSON formatter's style. */
  readonly style?: "daybook" | "pino";
}

/** What every handler that writes text accepts. */
export interface FormatOptions {
  readonly formatter?: Formatter;
  /** Short for `formatter: textFormatter(format)`. */
  readonly format?: string;
}
