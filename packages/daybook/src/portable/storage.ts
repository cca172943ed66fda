export type {
  AppendCondition,
  Checkpoint,
  LogExtent,
  LogLock,
  LogPage,
  LogStorage,
  StoredLog,
} from "@daybook/core";
export { memoryStorage } from "@daybook/storage";
