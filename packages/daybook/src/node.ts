export * from "./node-only/logging.js";
export * from "./node-only/storage.js";
export * from "./node-only/delivery.js";
export * from "./node-only/syslog.js";
export * from "./node-only/config.js";
export * from "./node-only/dict.js";
