export type * from "./handler.js";
export type * from "./json.js";
export type * from "./record.js";
export type * from "./storage.js";
