// Storages from a URL or a path, as the command and YAML name them.
export { isPostgresUrl, openPostgres, postgresUrlForm } from "./open-postgres.js";
export { openSqlite, sqliteOnFirstUse } from "./open-sqlite.js";
export { encodingAdvice, parseServerUrl } from "./server-url.js";
