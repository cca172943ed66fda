import { setTimeout as sleep } from "node:timers/promises";
import { unescapeUnits } from "../../escapes.js";
import { RolledBackError, timeoutError, type RunOptions } from "../database.js";
import { raw, type Sql } from "../sql.js";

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
/**
 * SAVEPOINT fails while a write of the app's is unfinished, and BEGIN inside the app's transaction.
 * Unlike BEGIN IMMEDIATE, they take no lock on the app's behalf.
 */
const idleTest = ["SAVEPOINT daybook", "RELEASE daybook", "BEGIN", "COMMIT"];
const longestPause = 20;
const synchronousFull = 2;

function decode(row: Record<string, unknown>) {
  for (const [column, value] of Object.entries(row)) {
    if (typeof value === "string") row[column] = unescapeUnits(value);
    else if (typeof value === "bigint") row[column] = Number(value);
  }
  return row;
}

/**
 * A connection that the app may use too. Each transaction begins and ends within one synchronous
 * call, so none of the app's statements can fall inside it.
 */
export class Connection {
  #isInWalMode = false;
  #hasSyncedRecovered = false;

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
    this.#makeCommitsDurable();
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
    for (const statement of idleTest) this.database.exec(statement);
    const appsTimeout = this.#setting("busy_timeout");
    this.database.exec("PRAGMA busy_timeout = 0");
    try {
      if (!this.#hasSyncedRecovered) this.#syncRecovered();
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

  #makeCommitsDurable(): void {
    const { database } = this;
    if (!this.#isInWalMode) database.exec("PRAGMA journal_mode = WAL");
    this.#isInWalMode = true;
    // These are set each time, since the app may have lowered them. macOS needs the second.
    if (this.#setting("synchronous") < synchronousFull) database.exec("PRAGMA synchronous = FULL");
    database.exec("PRAGMA fullfsync = ON");
  }

  /** On opening a file, SQLite may recover the commit of a writer that died before its sync. */
  #syncRecovered(): void {
    this.#hasSyncedRecovered = true;
    try {
      this.database.exec("PRAGMA wal_checkpoint(PASSIVE)");
    } catch {
      // A read-only connection cannot.
    }
  }

  #setting(name: string): number {
    return Object.values(this.query<Record<string, number>>(raw(`PRAGMA ${name}`))[0]!)[0]!;
  }
}
