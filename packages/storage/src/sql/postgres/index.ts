export type { SqlStorageOptions } from "../options.js";
export type { PostgresPool } from "./pool.js";
export { postgresStorage } from "./postgres-storage.js";
