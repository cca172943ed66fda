export {
  postgresStorage,
  type PostgresPool,
  type SqlStorageOptions,
} from "@daybook/storage/postgres";
