export type {
  AppendCondition,
  Checkpoint,
  LogExtent,
  LogLock,
  LogPage,
  LogStorage,
  StoredLog,
} from "@daybook/core";
export { indexedDbStorage, memoryStorage } from "@daybook/storage";
