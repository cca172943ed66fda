import { isPostgresUrl, openPostgres, postgresUrlForm } from "@daybook/storage/opening";
import { CommandError, exitCodes } from "../command-error.js";
import type { Backend } from "./backend.js";
import { layoutTable, prepareTables } from "./tables.js";

/** The driver turns `synchronous_commit` on for its own writes, but cannot do so with these. */
const risks = {
  fsync: "Postgres has fsync off, so acknowledged writes can be lost at a power cut.",
  full_page_writes:
    "Postgres has full_page_writes off, so on most file systems a power cut can damage its data.",
};

export async function postgresBackend(
  url: string,
  argument: string,
  creates: boolean,
): Promise<Backend> {
  if (!isPostgresUrl(url)) {
    throw new CommandError(`${argument} takes ${postgresUrlForm}`, exitCodes.usage);
  }
  const { ask, ...backend } = openPostgres(url);
  const { exists, off } = await ask<{ exists: boolean; off: string[] }>(`SELECT
    to_regclass('${layoutTable}') IS NOT NULL AS exists,
    ARRAY(SELECT name FROM pg_settings WHERE setting = 'off') AS off`);
  await prepareTables(backend, exists || creates);
  const warnings = Object.entries(risks).flatMap(([name, risk]) =>
    off.includes(name) ? risk : [],
  );
  return { ...backend, warnings };
}
