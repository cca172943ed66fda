export type { DictChange, DictEvents } from "./events/announcer.js";
export { formatExport, parseExport, type ExportOptions } from "./export/format.js";
export { describeEntry } from "./history/describe.js";
export type { DictEntry, DictOperation, FailedEntry } from "./history/describe.js";
export { readHistory, readStateAt } from "./history/history.js";
export { replayHistory } from "./history/replay.js";
export { Waypoints } from "./history/waypoints.js";
export type { HistoryEntry, HistoryQuery } from "./history/history.js";
export type { ExitHook } from "./log/exit-saver.js";
export { DictLog } from "./log/dict-log.js";
export { repairDict, verifyDict, type Damage, type Verdict } from "./log/repair.js";
export { tryEntries, wouldDoubleItem } from "./writes/trial.js";
export type { Attempt, TriedDictEntry, TriedEntry, TriedOperation } from "./writes/trial.js";
export { Upkeep, type Retention } from "./log/upkeep.js";
export type { Migration } from "./migrations/migrate.js";
export { LoggedDict } from "./logged-dict.js";
export { replayDict } from "./mirror/replay-dict.js";
export { openDictIn } from "./open-dict.js";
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
