import type { AppendCondition, LogExtent } from "@daybook/core";
import { cutIntoPieces } from "../pieces.js";
import { extentOf, holds, missingLog, randomId } from "../rules.js";
import { RolledBackError } from "./database.js";
import { Groups } from "./groups.js";
import { partSize, toParts, type Part } from "./parts.js";
import { commaSeparated, sql, type Sql } from "./sql.js";
import type { LogAddress, Tables } from "./tables.js";

type Outcome = LogExtent | undefined;

interface Append extends LogAddress {
  /** The id to create the log with, if the condition allows that it is missing. */
  readonly newId: string | undefined;
  /** The key, and the id and the end that the log must have, or NULL for any. */
  readonly wanted: Sql;
  readonly count: number;
  /** `upTo` is how many of the batch's lines end with this piece or before it. */
  readonly rows: readonly (Part & { readonly count: number; readonly upTo: number })[];
}

/** An append of more bytes would slow the others in a group, and gains little from one. */
const largestShared = 100_000;

const conditionHolds = sql`key = wanted_key AND id = coalesce(wanted_id, id)
  AND finish = coalesce(CAST(wanted_end AS bigint), finish)`;

function prepare(log: LogAddress, lines: readonly string[], condition: AppendCondition): Append {
  const newId = holds(missingLog, condition) ? randomId() : undefined;
  // A log that was missing has the new id by the time that the condition is tested.
  const id = condition.id === "" ? (newId ?? "") : condition.id;
  let upTo = 0;
  const rows = cutIntoPieces(lines).flatMap(({ text, count }) => {
    upTo += count;
    return toParts(text).map(({ part, data }) => ({ part, data, count, upTo }));
  });
  // V8 is slow to add fields to a spread object.
  const { key, name, digest } = log;
  const wanted = sql`${key}, ${id}, ${condition.end}`;
  return { key, name, digest, newId, wanted, count: upTo, rows };
}

/** Appends to different logs share one transaction, and its wait for the disk. */
export class Appender {
  readonly #tables: Tables;
  readonly #groups = new Groups<Append, Outcome>((appends) => this.#commitOrSplit(appends));

  constructor(tables: Tables) {
    this.#tables = tables;
  }

  /** Takes at least one line. */
  append(log: LogAddress, lines: readonly string[], condition: AppendCondition): Promise<Outcome> {
    const append = prepare(log, lines, condition);
    const size = append.rows.reduce((sum, { data }) => sum + data.length, 0);
    return size > largestShared ? this.#commitAlone(append) : this.#groups.add(append);
  }

  async #commitOrSplit(appends: Append[]): Promise<(Outcome | Promise<Outcome>)[]> {
    try {
      return await this.#commit(appends, true);
    } catch (error) {
      if (!(error instanceof RolledBackError)) throw error;
      return appends.map((append) => this.#commitAlone(append));
    }
  }

  async #commitAlone(append: Append): Promise<Outcome> {
    return (await this.#commit([append], false))[0];
  }

  async #commit(appends: Append[], impatient: boolean): Promise<Outcome[]> {
    const { database } = this.#tables;
    const digests = appends.map(({ digest }) => digest);
    const statements = [
      ...database.lock(digests),
      ...this.#createLogs(appends),
      ...this.#insertLines(appends),
      this.#moveEnds(appends),
      ...database.announce(digests),
    ];
    const rows = await this.#tables.write<LogExtent & { key: string }>(statements, { impatient });
    const extents = new Map(rows.map((row) => [row.key, extentOf(row)]));
    return appends.map(({ key }) => extents.get(key));
  }

  #createLogs(appends: Append[]): Sql[] {
    const values = appends
      .filter(({ newId }) => newId)
      .map(({ key, name, newId }) => sql`(${key}, ${name}, ${newId}, 0, 0)`);
    if (values.length === 0) return [];
    return [
      sql`INSERT INTO ${this.#tables.logs} (key, name, id, start, finish)
        VALUES ${commaSeparated(values)} ON CONFLICT DO NOTHING`,
    ];
  }

  /** As many statements as keep each near the size of a part. */
  #insertLines(appends: Append[]): Sql[] {
    const { logs, lines } = this.#tables;
    const batches: Sql[][] = [];
    let room = 0;
    for (const { wanted, rows } of appends) {
      for (const { count, upTo, part, data } of rows) {
        if (room <= 0) {
          batches.push([]);
          room = partSize;
        }
        batches.at(-1)!.push(sql`(${wanted}, ${count}, ${upTo}, ${part}, ${data})`);
        room -= data.length;
      }
    }
    return batches.map(
      (values) => sql`WITH given (wanted_key, wanted_id, wanted_end, count, up_to, part, data)
        AS (VALUES ${commaSeparated(values)})
        INSERT INTO ${lines} (key, finish, part, count, data)
        SELECT key, finish + up_to, part, count, data
        FROM given, ${logs} WHERE ${conditionHolds}`,
    );
  }

  #moveEnds(appends: Append[]): Sql {
    const values = appends.map(({ wanted, count }) => sql`(${wanted}, ${count})`);
    return sql`WITH given (wanted_key, wanted_id, wanted_end, count)
      AS (VALUES ${commaSeparated(values)})
      UPDATE ${this.#tables.logs} SET finish = finish + count
      FROM given WHERE ${conditionHolds} RETURNING key, id, start, finish AS "end"`;
  }
}
