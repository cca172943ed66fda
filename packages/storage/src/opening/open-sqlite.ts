import { dirname } from "node:path";
import type { LogStorage } from "@daybook/core";
import { makeDirectory } from "../node/durability.js";
import { sqliteStorage, type SqliteDatabase } from "../sql/sqlite/index.js";
import { requireOptional } from "./optional-package.js";

interface Database extends SqliteDatabase {
  prepare(source: string): { all(): unknown[] };
  close(): void;
}

type DatabaseClass = new (path: string) => Database;

export interface OpenedSqlite {
  readonly storage: LogStorage;
  /** The names of the tables that it had. */
  readonly tables: readonly string[];
  readonly close: () => void;
}

/** The runtime's own SQLite, or else the package's. */
function findSqlite(): DatabaseClass {
  const builtIn = (name: string) =>
    process.getBuiltinModule(name) as Record<string, DatabaseClass> | undefined;
  return (
    builtIn("bun:sqlite")?.Database ??
    builtIn("node:sqlite")?.DatabaseSync ??
    requireOptional(
      "better-sqlite3",
      "SQLite needs Node 22.13 or later, Bun, or the better-sqlite3 package: npm install better-sqlite3",
    )
  );
}

/** Opens a database file, which is created with its folder if it is missing. */
export function openSqlite(path: string, Sqlite = findSqlite()): OpenedSqlite {
  let database: Database | undefined;
  try {
    makeDirectory(dirname(path));
    database = new Sqlite(path);
    // Another process may be setting the file up.
    database.exec("PRAGMA busy_timeout = 5000");
    const rows = database.prepare("SELECT name FROM sqlite_master").all() as { name: string }[];
    const tables = rows.map(({ name }) => name);
    return { storage: sqliteStorage(database), tables, close: database.close.bind(database) };
  } catch (cause) {
    database?.close();
    throw new Error(
      `Cannot use ${path}: ${(cause as Error).message}. Name a SQLite database or a new file, in a folder that can be written to.`,
      { cause },
    );
  }
}

/** It throws now if there is no SQLite, but leaves the file alone until it is needed. */
export function sqliteOnFirstUse(path: string): LogStorage {
  const Sqlite = findSqlite();
  let opened: LogStorage | undefined;
  const storage = () => (opened ??= openSqlite(path, Sqlite).storage);
  return {
    persistent: true,
    open: (name) => storage().open(name),
    list: async () => await storage().list(),
    listByPrefix: async (prefix) => await storage().listByPrefix!(prefix),
    remove: async (name) => await storage().remove(name),
  };
}
