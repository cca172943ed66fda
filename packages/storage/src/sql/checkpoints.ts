// A checkpoint's rows have a random token, which the log's row names. They are written before the
// log is locked, so that a long one holds up no append.
import type { Checkpoint } from "@daybook/core";
import { checkBeginning, randomId, type Base } from "../rules.js";
import { fromParts, toParts, type Part } from "./parts.js";
import { checkId, checkPosition, sql, type Sql } from "./sql.js";
import type { LogAddress, Tables } from "./tables.js";

/** Stores the text, runs the statements that may name its token, and deletes what is not named. */
function withText(
  { database, logs, checkpoints }: Tables,
  { key, digest }: LogAddress,
  { id, position, text }: Base,
  change: (token: string | undefined) => Sql[],
): Sql[] {
  checkId(id);
  checkPosition(position);
  const token = text === undefined ? undefined : randomId();
  return [
    ...(text === undefined ? [] : toParts(text)).map(
      ({ part, data }) => sql`INSERT INTO ${checkpoints} (key, token, part, data)
        VALUES (${key}, ${token}, ${part}, ${data}) ON CONFLICT DO NOTHING`,
    ),
    ...database.lock([digest]),
    ...change(token),
    sql`DELETE FROM ${checkpoints} WHERE key = ${key} AND NOT EXISTS
      (SELECT 1 FROM ${logs} WHERE key = ${key} AND token IN (base, saved))`,
  ];
}

export async function saveCheckpoint(tables: Tables, log: LogAddress, checkpoint: Checkpoint) {
  const { id, position, text } = checkpoint;
  if (typeof text !== "string") throw new TypeError("A checkpoint's text must be a string.");
  const statements = withText(tables, log, checkpoint, (token) => [
    sql`UPDATE ${tables.logs} SET saved = ${token}, saved_at = ${position}
      WHERE key = ${log.key} AND id = ${id}
        AND ${position} BETWEEN coalesce(saved_at, start) AND finish`,
  ]);
  await tables.write(statements, { repeatable: true });
}

export async function drop(tables: Tables, log: LogAddress, base: Base) {
  const { id, position } = base;
  const statements = withText(tables, log, base, (token) => [
    sql`UPDATE ${tables.logs} SET start = ${position}, base = ${token},
        saved = CASE WHEN saved_at > ${position} THEN saved END,
        saved_at = CASE WHEN saved_at > ${position} THEN saved_at END
      WHERE key = ${log.key} AND id = ${id} AND start < ${position} AND finish >= ${position}`,
    sql`DELETE FROM ${tables.lines} WHERE key = ${log.key}
      AND finish <= (SELECT start FROM ${tables.logs} WHERE key = ${log.key})`,
  ]);
  await tables.write(statements, { repeatable: true });
}

export async function create(tables: Tables, log: LogAddress, base: Base): Promise<boolean> {
  const { id, position } = base;
  checkBeginning(base);
  const statements = withText(tables, log, base, (token) => [
    sql`INSERT INTO ${tables.logs} (key, name, id, start, finish, base)
      VALUES (${log.key}, ${log.name}, ${id}, ${position}, ${position}, ${token})
      ON CONFLICT DO NOTHING RETURNING id`,
    ...tables.database.announce([log.digest]),
  ]);
  return (await tables.write(statements)).length > 0;
}

/** One query, which sees all the parts of one checkpoint though another replaces it meanwhile. */
export async function readCheckpoint(
  tables: Tables,
  { key }: LogAddress,
  which: "latest" | "base",
): Promise<Checkpoint | undefined> {
  const [token, position] =
    which === "latest"
      ? [sql`coalesce(saved, base)`, sql`coalesce(saved_at, start)`]
      : [sql`base`, sql`start`];
  const rows = await tables.read<Part & { id: string; position: number }>(sql`
    SELECT id, ${position} AS position, part, data
    FROM ${tables.logs} AS log JOIN ${tables.checkpoints} AS kept
      ON kept.key = ${key} AND token = ${token}
    WHERE log.key = ${key}`);
  return rows[0] && { id: rows[0].id, position: rows[0].position, text: fromParts(rows) };
}
