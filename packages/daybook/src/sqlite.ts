export {
  sqliteStorage,
  type SqliteDatabase,
  type SqlStorageOptions,
} from "@daybook/storage/sqlite";
