import type { LogExtent, LogPage } from "@daybook/core";
import { extentOf, missingLog, pageSize } from "../rules.js";
import type { RunOptions } from "./database.js";
import { fromParts, type Part } from "./parts.js";
import { commaSeparated, sql } from "./sql.js";
import { keyLength, type LogAddress, type Tables } from "./tables.js";

const mostRows = 2000;

/** The extents of these logs, in the same order, by one query. */
export async function readExtents(
  tables: Tables,
  logs: readonly LogAddress[],
  options?: RunOptions,
): Promise<LogExtent[]> {
  const keys = commaSeparated(logs.map(({ key }) => key));
  const rows = await tables.read<LogExtent & { key: string }>(
    sql`SELECT key, id, start, finish AS "end" FROM ${tables.logs} WHERE key IN (${keys})`,
    options,
  );
  const extents = new Map(rows.map((row) => [row.key, row]));
  return logs.map(({ key }) => extentOf(extents.get(key) ?? missingLog));
}

type PageRow = LogExtent & Part & { readonly finish: number | null; readonly count: number };

/** One query, so that the extent and the lines are of one moment. It measures before it fetches. */
export async function readPage(
  tables: Tables,
  { key, name }: LogAddress,
  from: number,
  limit: number,
): Promise<LogPage> {
  const { logs, lines: table } = tables;
  const mostLines = Math.min(limit, 2 ** 31 - 1);
  const rows = await tables.read<PageRow>(sql`
    WITH sizes AS (
      SELECT finish, part, count, length(data) AS size FROM ${table}
      WHERE key = ${key} AND finish > ${from}
      ORDER BY finish, part LIMIT ${Math.min(limit, mostRows)}
    ), offsets AS (
      SELECT finish, sum(size) OVER (ORDER BY finish, part) - size AS earlier,
        finish - count - min(finish) OVER () AS lines_before
      FROM sizes
    )
    SELECT id, start, log.finish AS "end", piece.finish, part, count, data
    FROM ${logs} AS log LEFT JOIN ${table} AS piece ON piece.key = ${key}
      AND piece.finish > ${from}
      AND piece.finish <= (
        SELECT max(finish) FROM offsets WHERE earlier < ${pageSize} AND lines_before < ${mostLines}
      )
    WHERE log.key = ${key}`);

  const extent = extentOf(rows[0] ?? missingLog);
  const first = Math.max(from, extent.start);
  const pieces = new Map<number, PageRow[]>();
  for (const row of rows) {
    if (row.finish !== null) pieces.set(row.finish, [...(pieces.get(row.finish) ?? []), row]);
  }
  const lines: string[] = [];
  for (const [finish, parts] of [...pieces].sort(([one], [other]) => one - other)) {
    const skipped = first + lines.length - (finish - parts[0]!.count);
    if (skipped < 0 || lines.length >= limit) break;
    for (const line of fromParts(parts).split("\n").slice(skipped)) lines.push(line);
  }
  if (lines.length === 0 && first < extent.end) {
    const place = `${JSON.stringify(name)} in ${tables.describe("lines")}`;
    throw new Error(`The log ${place} has lost line ${first}: were rows deleted?`);
  }
  return { ...extent, lines: lines.slice(0, limit) };
}

export async function listNames(tables: Tables, prefix: string): Promise<string[]> {
  if (typeof prefix !== "string") throw new TypeError("A prefix must be a string.");
  const start = prefix.slice(0, keyLength);
  // A tilde sorts after every character of stored text.
  const rows = await tables.read<{ name: string }>(
    sql`SELECT name FROM ${tables.logs} WHERE key >= ${start} AND key < (${start} || '~')`,
  );
  return rows.map(({ name }) => name).filter((name) => name.startsWith(prefix));
}
