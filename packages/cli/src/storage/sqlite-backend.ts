import { existsSync } from "node:fs";
import { openSqlite } from "@daybook/storage/opening";
import { CommandError } from "../command-error.js";
import type { Backend } from "./backend.js";
import { layoutTable, prepareTables } from "./tables.js";

export async function sqliteBackend(file: string, creates: boolean): Promise<Backend> {
  if (!creates && !existsSync(file)) throw new CommandError(`There is no file ${file}.`);
  const { tables, ...opened } = openSqlite(file);
  const backend = { ...opened, description: `SQLite at ${file}`, file };
  await prepareTables(backend, creates || tables.includes(layoutTable));
  return backend;
}
