export {
  redisStorage,
  type RedisConnection,
  type RedisStorageOptions,
} from "@daybook/storage/redis";
