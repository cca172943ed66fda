export type { RedisConnection } from "./clients.js";
export { redisStorage, type RedisStorageOptions } from "./redis-storage.js";
