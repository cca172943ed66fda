export type { RedisConnection } from "./connection.js";
export { redisStorage, type RedisStorageOptions } from "./redis-storage.js";
