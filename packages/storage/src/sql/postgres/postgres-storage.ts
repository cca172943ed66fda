import type { LogStorage } from "@daybook/core";
import { randomId } from "../../rules.js";
import type { Database, RunOptions } from "../database.js";
import { checkOptions, type SqlStorageOptions } from "../options.js";
import { sqlStorage } from "../sql-storage.js";
import { sql, type Sql } from "../sql.js";
import { Connections } from "./connections.js";
import { beginRead, beginWrite } from "./messages.js";
import { Notifications, notify } from "./notifications.js";
import type { Pool, PostgresPool } from "./pool.js";

/**
 * Advisory locks also cover a log that has no row yet, and those of a transaction are safe behind a
 * pooler. Every server takes them in the same order, so two groups never deadlock.
 */
function lock(digests: readonly string[]): Sql[] {
  const numbers = digests.toSorted().map((digest) => BigInt.asIntN(64, BigInt(`0x${digest}`)));
  const array = `{${numbers.join()}}`;
  return [sql`SELECT count(pg_advisory_xact_lock(id)) FROM unnest(${array}::bigint[]) AS id`];
}

/**
 * Keeps logs in tables of a Postgres database, which several servers may share, directly or through
 * a pooler. The pool stays yours to end, and to use for your own queries.
 */
export function postgresStorage(pool: PostgresPool, options: SqlStorageOptions = {}): LogStorage {
  if (typeof pool?.connect !== "function" || typeof pool.totalCount !== "number") {
    throw new TypeError('postgresStorage needs a Pool from the "pg" package.');
  }
  const settings = checkOptions(options, 250);
  const connections = new Connections(pool as Pool, settings.timeout);
  const begin = beginWrite(settings.timeout);
  const channel = `${settings.prefix}logs`;
  const sender = randomId();

  const dialect: Database = {
    name: "Postgres",
    persistent: true,
    types: { bytes: sql`bytea`, text: sql`text COLLATE "C"` },
    now: sql`CAST(extract(epoch FROM clock_timestamp()) * 1000 AS bigint)`,
    findTable: (name) => sql`SELECT 1 WHERE to_regclass(${name}) IS NOT NULL`,
    lock,
    announce: (digests) => [notify(channel, sender, digests)],

    async read<Row>(query: Sql, how?: RunOptions) {
      const results = await connections.run(beginRead, [query], { ...how, repeatable: true });
      return results.flatMap(({ rows }) => rows as Row[]);
    },

    async write<Row>(statements: readonly Sql[], how: RunOptions = {}) {
      const results = await connections.run(begin, statements, how);
      return results.flatMap(({ command, rows }) => (command === "SELECT" ? [] : (rows as Row[])));
    },

    listen: (wake) => new Notifications(connections, channel, sender, wake),
  };
  return sqlStorage(dialect, settings);
}
