export type { HttpSyncOptions } from "./http-options.js";
export { httpSync } from "./http-sync.js";
