import type { SetLease } from "../lease.js";
import { sql, type Sql } from "./sql.js";
import type { LogAddress, Tables } from "./tables.js";

/** A row, since a pooler gives one session's advisory lock to several clients. */
export function leaseRow(tables: Tables, { key }: LogAddress): SetLease {
  const { leases, database } = tables;
  const isGranted = async (statement: Sql, background: boolean) =>
    (await tables.write([statement], { repeatable: true, background })).length > 0;

  return (token, milliseconds, how) => {
    const expires = sql`${database.now} + ${milliseconds}`;
    const own = sql`key = ${key} AND token = ${token}`;
    if (milliseconds === 0) return isGranted(sql`DELETE FROM ${leases} WHERE ${own}`, false);
    if (how === "renew") {
      const renew = sql`UPDATE ${leases} SET expires = ${expires} WHERE ${own} RETURNING token`;
      return isGranted(renew, true);
    }
    const take = sql`INSERT INTO ${leases} AS held (key, token, expires)
      VALUES (${key}, ${token}, ${expires})
      ON CONFLICT (key) DO UPDATE SET token = excluded.token, expires = excluded.expires
      WHERE held.token = excluded.token OR held.expires < ${database.now} RETURNING token`;
    return isGranted(take, false);
  };
}
