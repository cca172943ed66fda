export type { FollowedEntry } from "./back-end/dict-feed.js";
export type { ServerDictOptions, ServerDicts } from "./back-end/dicts.js";
export { createServer, type DaybookServer } from "./create-server.js";
export type {
  Access,
  Authorize,
  DictRules,
  Permission,
  ServerLimits,
  ServerOptions,
} from "./options.js";
export type { SourceMapLoader } from "@daybook/alerts/server";
export type { ServerHandlerOptions } from "./collector/own-records.js";
export type { KeptRecordQuery, KeptRecords } from "./records/read-back.js";
