export type { SqlStorageOptions } from "../options.js";
export type { SqliteDatabase } from "./connection.js";
export { sqliteStorage } from "./sqlite-storage.js";
