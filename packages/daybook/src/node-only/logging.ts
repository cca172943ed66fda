export { fileHandler, rollingFileHandler, streamHandler } from "@daybook/core/node";
export type {
  FileHandlerOptions,
  RollingFileHandlerOptions,
  StreamHandlerOptions,
} from "@daybook/core/node";
export type { FileHandler } from "@daybook/core/node";
