import type { LogStorage } from "@daybook/core";
import type { Database, Listener } from "../database.js";
import { checkOptions, type SqlStorageOptions } from "../options.js";
import { sqlStorage } from "../sql-storage.js";
import { sql } from "../sql.js";
import { Connection, type SqliteDatabase } from "./connection.js";

/** Two counters tell whether anything was committed: by other connections, and by this one. */
function listen(connection: Connection): Listener {
  const counters = sql`SELECT data_version, total_changes() FROM pragma_data_version`;
  let last: string | undefined;
  return {
    needsPoll() {
      const before = last;
      try {
        last = JSON.stringify(connection.attempt(() => connection.query(counters)));
      } catch {
        // The database is busy or closed. A later look will find what has changed.
      }
      return last !== before;
    },
    stop() {},
  };
}

/**
 * Keeps logs in tables of a SQLite database, which it puts in WAL mode. Several processes may
 * share the file. The database stays yours to close, and to use for your own tables.
 */
export function sqliteStorage(
  database: SqliteDatabase,
  options: SqlStorageOptions = {},
): LogStorage {
  // The package sqlite3 has these two methods too, but answers by callbacks.
  const isSynchronous = typeof database?.exec === "function" && !("all" in database);
  if (!isSynchronous || typeof database.prepare !== "function") {
    throw new TypeError(
      'sqliteStorage needs an open database from "node:sqlite", "better-sqlite3" or "bun:sqlite".',
    );
  }
  const settings = checkOptions(options, 50);
  const connection = new Connection(database, settings.timeout);
  const [main] = connection.query<{ file: string }>(sql`PRAGMA database_list`);

  const dialect: Database = {
    name: "SQLite",
    persistent: !!main?.file,
    types: { bytes: sql`blob`, text: sql`text` },
    now: sql`CAST((julianday('now') - 2440587.5) * 86400000 AS integer)`,
    findTable: (name) => sql`SELECT 1 FROM sqlite_master WHERE name = ${name}`,
    // A writer locks the whole database, and nothing can be announced.
    lock: () => [],
    announce: () => [],
    read: (query, how) => connection.persist(() => connection.query(query), how),
    write: (statements, how) => connection.persist(() => connection.transact(statements), how),
    listen: () => listen(connection),
  };
  return sqlStorage(dialect, settings);
}
