import { createRequire } from "node:module";

const folder = new URL("../../runtimes/better-sqlite3/", import.meta.url);

/** Gives the function that opens a file, with one of the three clients. */
export async function loadSqlite(client) {
  if (client === "node:sqlite") {
    const { DatabaseSync } = await import(client);
    return (file, readOnly = false) => new DatabaseSync(file, { readOnly });
  }
  const Database =
    client === "bun:sqlite" ? (await import(client)).Database : createRequire(folder)(client);
  return (file, readonly) => new Database(file, readonly ? { readonly } : undefined);
}
