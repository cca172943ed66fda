import type { LogRecord } from "./records/record.js";

export type Filter = (record: LogRecord) => boolean;

/** What every built-in handler accepts. */
export interface HandlerOptions {
  /** The lowest level that the handler takes. */
  readonly level?: string | number;
  /** A record is taken only if every filter passes it. */
  readonly filters?: readonly Filter[];
  /** Asks for `topic`, `lookup` and `stacktrace`, which cost a stack capture per record. */
  readonly needsStack?: boolean;
}

/** Takes records to a destination. Only `handle` is required. */
export interface Handler extends HandlerOptions {
  /** Called when a configuration or `addHandler` takes the handler on, perhaps more than once. */
  open?(): void;
  /** A throw or a rejection is reported, and never reaches the code that logged. */
  handle(record: LogRecord): void | Promise<void>;
  /** Sees the records that reach the handler but are below its own level, as context. */
  observe?(record: LogRecord): void;
  /** Resolves once everything held is saved or sent. */
  flush?(): void | Promise<void>;
  /** Flushes, then releases files, sockets and listeners. */
  close?(): void | Promise<void>;
  /** Changes the handler's own level, or with `undefined` unsets it. Built-in handlers have it. */
  setLevel?(level: string | number | undefined): void;
  read?(query?: RecordQuery): Promise<LogRecord[]>;
  scan?(query?: RecordQuery): AsyncIterable<LogRecord>;
}

/** A handler that Daybook made. */
export interface BuiltInHandler extends Handler {
  setLevel(level: string | number | undefined): void;
}

/** A handler whose records can be read back. */
export interface ReadableHandler extends Handler {
  read(query?: RecordQuery): Promise<LogRecord[]>;
  scan(query?: RecordQuery): AsyncIterable<LogRecord>;
}

export interface RecordQuery {
  /** Values that fields or tags must have. A list means any of. */
  readonly filter?: Readonly<Record<string, unknown>>;
  /** Inclusive. */
  readonly start?: Date;
  /** Inclusive. */
  readonly finish?: Date;
  readonly limit?: number;
}
