export { httpSync, replayDict } from "#dict";
export type {
  AnyState,
  DeepReadonly,
  DictChange,
  DictEntry,
  DictOperation,
  DictOptions,
  DictSchema,
  DictSelection,
  DictSync,
  EntryKeyOf,
  EntryValueOf,
  ExportOptions,
  FailedEntry,
  HistoryEntry,
  HistoryQuery,
  LoggedDict,
  Migration,
  PathIn,
  Retention,
  Selected,
  SelectQuery,
  StateOf,
  SyncStatus,
  ValueAt,
  WriteOptions,
} from "@daybook/dict";
export { current } from "@daybook/dict/basics";
export type { ClassOptions, Path, Superjson } from "@daybook/replica";
export type { HttpSyncOptions } from "@daybook/sync";
export {
  DictDataError,
  HistoryError,
  PathError,
  registerClass,
  SyncError,
  ValueError,
} from "@daybook/replica/basics";
export { openDict } from "../open-dict.js";
