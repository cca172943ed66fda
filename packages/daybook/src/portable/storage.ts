export type {
  AppendCondition,
  Checkpoint,
  LogExtent,
  LogLock,
  LogPage,
  LogStorage,
  StoredLog,
} from "@daybook/core";
export {
  indexedDbStorage,
  memoryStorage,
  storageHandler,
  webStorage,
  type StorageHandler,
  type StorageHandlerOptions,
} from "@daybook/storage";
