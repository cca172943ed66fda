import type { Sql } from "./sql.js";

/** Integers are numbers, text is unescaped, and a blob is a `Uint8Array`. */
export type Rows<Row> = Promise<Row[]>;

export interface RunOptions {
  /** Whether running it twice is harmless, so that it can be sent again after a lost reply. */
  readonly repeatable?: boolean;
  /** It fails with a `RolledBackError` where it would wait long for one log's lock. */
  readonly impatient?: boolean;
  /** Nobody awaits it, so it must keep no process alive. */
  readonly background?: boolean;
}

/** What differs between Postgres and SQLite. All else is SQL that both understand. */
export interface Database {
  readonly name: string;
  readonly persistent: boolean;
  /** The types of bytes, and of text that is ordered by its bytes. */
  readonly types: { readonly bytes: Sql; readonly text: Sql };
  /** Milliseconds since 1970, by the database's clock. */
  readonly now: Sql;
  /** A query that has a row if the table exists. */
  findTable(name: string): Sql;
  /** Statements that keep other writers from these logs until the transaction ends. */
  lock(digests: readonly string[]): Sql[];
  /** Statements that tell other storages of a change to these logs. */
  announce(digests: readonly string[]): Sql[];
  read<Row>(query: Sql, options?: RunOptions): Rows<Row>;
  /** Runs the statements as one durable transaction. Gives the rows of their RETURNING clauses. */
  write<Row>(statements: readonly Sql[], options?: RunOptions): Rows<Row>;
  /** Calls `wake` when it hears of a change to a log, or with nothing if any may have changed. */
  listen(wake: (digest?: string) => void): Listener;
}

export interface Listener {
  /** Whether a log may have changed since this was last asked, without a call of `wake`. */
  needsPoll(): boolean;
  stop(): void;
}

/** The database refused a transaction, and it is certain that none of it took effect. */
export class RolledBackError extends Error {
  override name = "RolledBackError";

  constructor(database: string, cause: Error) {
    super(`${database} refused a statement: ${cause.message}`, { cause });
  }
}

export function timeoutError(database: string, milliseconds: number, cause?: Error): Error {
  const reason = cause?.message ? `: ${cause.message}` : ".";
  const message = `${database} did not answer within ${milliseconds / 1000} s${reason}`;
  return Object.assign(new Error(message, { cause }), { name: "TimeoutError" });
}
