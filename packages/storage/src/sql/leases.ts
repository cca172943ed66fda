import type { SetLease } from "../lease.js";
import { sql } from "./sql.js";
import type { LogAddress, Tables } from "./tables.js";

/** A row, since a pooler gives one session's advisory lock to several clients. */
export function leaseRow(tables: Tables, { key }: LogAddress): SetLease {
  const { leases, database } = tables;
  return async (token, milliseconds, how) => {
    const expires = sql`${database.now} + ${milliseconds}`;
    const own = sql`key = ${key} AND token = ${token}`;
    const isRenewal = how === "renew" && milliseconds > 0;
    const statement = isRenewal
      ? sql`UPDATE ${leases} SET expires = ${expires} WHERE ${own} RETURNING token`
      : how === "renew"
        ? sql`DELETE FROM ${leases} WHERE ${own}`
        : sql`INSERT INTO ${leases} AS held (key, token, expires)
            VALUES (${key}, ${token}, ${expires})
            ON CONFLICT (key) DO UPDATE SET token = excluded.token, expires = excluded.expires
            WHERE held.token = excluded.token OR held.expires < ${database.now} RETURNING token`;
    const rows = await tables.write([statement], { repeatable: true, background: isRenewal });
    return rows.length > 0;
  };
}
