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
