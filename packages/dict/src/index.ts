export type { DictChange, DictEvents } from "./announcer.js";
export * from "./errors.js";
export { formatExport, parseExport, type ExportOptions } from "./export-format.js";
export { describeEntry } from "./history/describe.js";
export type { DictEntry, DictOperation, FailedEntry } from "./history/describe.js";
export { readHistory, readStateAt } from "./history/history.js";
export { replayHistory } from "./history/replay.js";
export { Waypoints } from "./history/waypoints.js";
export type { HistoryEntry, HistoryQuery } from "./history/history.js";
export type { ExitHook } from "./log/exit-saver.js";
export { maximumDepth } from "./limits.js";
export { DictLog } from "./log/dict-log.js";
export { formatOf, formatVersion, headerFor } from "./replica/format.js";
export * from "./replica/lines.js";
export { repairDict, verifyDict, type Damage, type Verdict } from "./log/repair.js";
export type { Replica } from "./replica/replica.js";
export { entriesOf, type Run } from "./replica/runs.js";
export { tryEntries, wouldDoubleItem } from "./replica/trial.js";
export type { Attempt, TriedDictEntry, TriedEntry, TriedOperation } from "./replica/trial.js";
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
export { encodePath, type Path } from "./paths.js";
export type { SelectQuery } from "./select/query.js";
export type { DictSelection, Selected } from "./select/selection.js";
export type { DictSchema, StateOf } from "./schema.js";
export { operationNames, type Operation } from "./state/operation.js";
export { absent } from "./state/read.js";
export { StateReader } from "./state/state-reader.js";
export type { VersionedState } from "./state/tree.js";
export type { DictSync, SyncStatus } from "./sync/contract.js";
export type { HttpSyncOptions } from "./sync/http-options.js";
export { httpSync } from "./sync/http-sync.js";
export * from "./sync/protocol.js";
export { registerClass, type ClassOptions } from "./values/classes.js";
export { hashText } from "./values/compare.js";
export { decodeValue } from "./values/decode.js";
export { encodeValue } from "./values/encode.js";
export { viewOf } from "./values/view.js";
export { checkValue } from "./values/check.js";
export type { Superjson } from "./values/superjson.js";
export type { WriteOptions } from "./writes/author.js";
export { isRestoredWriter, originalWriter, restoredWriter } from "./replica/writers.js";
