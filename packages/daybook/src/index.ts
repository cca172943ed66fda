export * from "./portable/logging.js";
export * from "./portable/storage.js";
export * from "./portable/delivery.js";
export * from "./portable/capture.js";
export * from "./portable/dict.js";
