export { isExiting, onExit } from "./exit.js";
export { fileHandler, rollingFileHandler } from "./file-handler.js";
export type { FileHandlerOptions, RollingFileHandlerOptions } from "./file-handler.js";
export { streamHandler, type StreamHandlerOptions } from "./stream-handler.js";
export type { FileHandler } from "./read-back/file-read-back.js";
export { RollingFiles } from "./rolling-files.js";
