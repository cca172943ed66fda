// What a program can need of this package before it opens a dict. It loads none of the rest.
export { DictDataError, HistoryError, PathError, SyncError, ValueError } from "./errors.js";
export { registerClass } from "./values/classes.js";
