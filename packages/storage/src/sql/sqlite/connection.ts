import { setTimeout as sleep } from "node:timers/promises";
import { RolledBackError, timeoutError, type RunOptions } from "../database.js";
import { raw, unescapeText, type Sql } from "../sql.js";

/** A `DatabaseSync` from `node:sqlite`, or a `Database` from `better-sqlite3` or `bun:sqlite`. */
export interface SqliteDatabase {
  exec(source: string): unknown;
  prepare(source: string): unknown;
}

interface Statement {
  /** Only better-sqlite3 has it, and refuses `all` where it is false. */
  readonly reader?: boolean;
  all(...values: Uint8Array[]): Record<string, unknown>[];
  run(...values: Uint8Array[]): unknown;
}

/** Another connection is writing, or the app is using this one. The clients' codes differ. */
const isBusy = /database (table )?is locked|within a transaction|connection is busy|in progress/;
const longestPause = 20;
const synchronousFull = 2;

function decode(row: Record<string, unknown>) {
  for (const [column, value] of Object.entries(row)) {
    if (typeof value === "string") row[column] = unescapeText(value);
    else if (typeof value === "bigint") row[column] = Number(value);
  }
  return row;
}

/**
 * A connection that the app may use too. Each transaction begins and ends within one synchronous
 * call, so none of the app's statements can fall inside it.
 */
export class Connection {
  #isSetUp = false;

  constructor(
    private readonly database: SqliteDatabase,
    private readonly timeout: number,
  ) {}

  query<Row>(statement: Sql): Row[] {
    const source = statement.map((part) => (typeof part === "string" ? part : "?")).join("");
    const values = statement.filter((part) => typeof part !== "string");
    const prepared = this.database.prepare(source) as Statement;
    if (prepared.reader !== false) return prepared.all(...values).map(decode) as Row[];
    prepared.run(...values);
    return [];
  }

  transact<Row>(statements: readonly Sql[]): Row[] {
    const { database } = this;
    // Asked each time, since the app may have lowered it.
    if (this.#setting("synchronous") < synchronousFull) database.exec("PRAGMA synchronous = FULL");
    database.exec("BEGIN IMMEDIATE");
    let rows: Row[] | undefined;
    try {
      rows = statements.flatMap((statement) => this.query<Row>(statement));
      database.exec("COMMIT");
      return rows;
    } catch (error) {
      try {
        database.exec("ROLLBACK");
      } catch {
        // After some errors, such as a full disk, SQLite has rolled back by itself.
      }
      throw rows ? error : new RolledBackError("SQLite", error as Error);
    }
  }

  /** Does the work now, or throws if the database is busy. It never waits. */
  attempt<Result>(work: () => Result): Result {
    // This fails inside the app's transaction, and unlike BEGIN IMMEDIATE takes no lock for it.
    this.database.exec("BEGIN; COMMIT");
    const appsTimeout = this.#setting("busy_timeout");
    this.database.exec("PRAGMA busy_timeout = 0");
    try {
      if (!this.#isSetUp) this.#setUp();
      return work();
    } finally {
      this.database.exec(`PRAGMA busy_timeout = ${appsTimeout}`);
    }
  }

  /** Waits for a busy database on timers, where SQLite's own wait would block the thread. */
  async persist<Result>(work: () => Result, { background }: RunOptions = {}): Promise<Result> {
    const deadline = performance.now() + this.timeout;
    for (let tries = 1; ; tries++) {
      try {
        return this.attempt(work);
      } catch (error) {
        if (!isBusy.test((error as Error).message)) throw error;
        if (performance.now() > deadline)
          throw timeoutError("SQLite", this.timeout, error as Error);
      }
      await sleep(Math.random() * Math.min(tries, longestPause), undefined, { ref: !background });
    }
  }

  #setUp(): void {
    // On macOS, only fullfsync reaches the disk. The checkpoint syncs a commit that SQLite has
    // recovered from a writer that died before its own sync.
    this.database.exec(
      "PRAGMA journal_mode = WAL; PRAGMA fullfsync = ON; PRAGMA wal_checkpoint(PASSIVE)",
    );
    this.#isSetUp = true;
  }

  #setting(name: string): number {
    return Object.values(this.query<Record<string, number>>(raw(`PRAGMA ${name}`))[0]!)[0]!;
  }
}
