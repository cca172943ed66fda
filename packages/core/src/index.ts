export type * from "./handler.js";
export type * from "./json.js";
export type * from "./record.js";
export type * from "./storage.js";
export { consoleHandler } from "#platform";
export { captureLogs, type CapturedLogs, type CaptureOptions } from "./capture-logs.js";
export type { Configuration, NamespaceConfiguration } from "./configuration.js";
export { withContext } from "./context.js";
export { escapeControls, escapeText, unescapeText } from "./formats/escape.js";
export type { FormatOptions, Formatter } from "./formats/formatter.js";
export { jsonFormatter, type JsonFormatterOptions } from "./formats/json.js";
export {
  recordFromJson,
  recordFromLine,
  recordToJson,
  recordToLine,
} from "./formats/record-json.js";
export {
  defaultFormat,
  ioFormat,
  needsStack,
  parseTemplate,
  readField,
  type Template,
} from "./formats/template.js";
export { chooseFormatter, textFormatter } from "./formats/text.js";
export { bufferingHandler, type BufferingHandlerOptions } from "./handlers/buffering.js";
export type { Color, ConsoleHandlerOptions } from "./handlers/console-options.js";
export { memoryHandler, type MemoryHandler, type MemoryHandlerOptions } from "./handlers/memory.js";
export { handlerBasics } from "./handlers/options.js";
export {
  findLevel,
  levels,
  nameLevel,
  resolveLevel,
  type Level,
  type LevelTable,
} from "./levels.js";
export { checkKeys } from "./known-options.js";
export { Logger } from "./logger.js";
export type { RecordFactory } from "./make-record.js";
export {
  configure,
  flush,
  getHandler,
  getLogger,
  getNamespace,
  replaceConfiguration,
  type Namespace,
} from "./namespace.js";
export { nearestLogger } from "./nearest-logger.js";
export { compileQuery } from "./query.js";
export { createRedactor, redactedMarker, redactJson, type Redactor } from "./redaction.js";
export type { ErrorListener } from "./registry.js";
export { reportError } from "./report.js";
export type { LoggerSettings } from "./settings.js";
export { cutText, isError, snapshot } from "./snapshot.js";
export { describeFrame } from "./stack.js";
export { decodeText } from "./read-back/decode-text.js";
export { createLineDecoder } from "./read-back/line-decoder.js";
export { lineParser, type LineFormat, type LineParser } from "./read-back/line-parser.js";
export { levelsInUse, type TimeReader } from "./read-back/text-line.js";
export { callHandler } from "./report.js";
export { getPlan } from "./routing.js";
export { assignSettings } from "./settings.js";
export { getNode, levelsOf, type LoggerTree } from "./tree.js";
