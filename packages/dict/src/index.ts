// What the entry points, the server, the command and the inspector use of a dict: see "The narrow
// interface" in docs/architecture.md.
export type { DictChange } from "./events/announcer.js";
export { formatExport, type ExportOptions } from "./export/format.js";
export { followedStorage } from "./following/followed-storage.js";
export type { DictEntry, DictOperation, FailedEntry } from "./history/describe.js";
export type { HistoryEntry, HistoryQuery } from "./history/history.js";
export { pathFilter } from "./history/path-filter.js";
export { logHandle, type LogHandle } from "./log/log-handle.js";
export { repairDict, verifyDict, type Damage } from "./log/repair.js";
export type { Attempt, TriedDictEntry, TriedEntry } from "./writes/trial.js";
export type { Retention } from "./log/upkeep.js";
export type { Migration } from "./migrations/migrate.js";
export { LoggedDict } from "./logged-dict.js";
export { replayDict } from "./mirror/replay-dict.js";
export { openDictIn } from "./open-dict.js";
export { openFollowedDict, openServedDict, syncedCopyError } from "./open-directly.js";
export { isDictName, reservedPrefix } from "./names.js";
export type { DictOptions } from "./options.js";
export type {
  AnyState,
  EntryKeyOf,
  EntryValueOf,
  DeepReadonly,
  PathIn,
  ValueAt,
} from "./path-types.js";
export type { SelectQuery } from "./select/query.js";
export type { DictSelection, Selected } from "./select/selection.js";
export type { DictSchema, StateOf } from "./schema/check.js";
export type { DictSync, SyncStatus } from "./sync-contract.js";
export type { WriteOptions } from "./writes/author.js";
