export type * from "./handler.js";
export { copyInto, isObject, type Json, type JsonObject } from "./records/json.js";
export type * from "./records/record.js";
export type * from "./storage.js";
export { consoleHandler } from "#console";
export { captureLogs, type CapturedLogs, type CaptureOptions } from "./handlers/capture-logs.js";
export type { Configuration } from "./loggers/configuration.js";
export { setTags, setTraceSource, withContext } from "./loggers/context.js";
export { prettyFormatter } from "./formats/details.js";
export { escapeControls } from "./formats/escape.js";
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
  silent,
  type Level,
  type LevelTable,
} from "./records/levels.js";
export { checkKeys } from "./known-options.js";
export { Logger } from "./loggers/logger.js";
export {
  addFields,
  fieldsOf,
  type MutableRecord,
  type RecordFactory,
} from "./records/make-record.js";
export {
  configure,
  flush,
  getHandler,
  getLogger,
  getNamespace,
  replaceConfiguration,
  type Namespace,
} from "./loggers/namespace.js";
export type { Route } from "./loggers/plan.js";
export { nearestRelay, relayTo, type Relay } from "./loggers/relay.js";
export { compileQuery } from "./handlers/query.js";
export { createRedactor, redactedMarker, type Redactor } from "./records/redaction.js";
export { reportError } from "./loggers/report.js";
export type { LoggerSettings } from "./loggers/settings.js";
export { describeFailure, evaluate, isError, kindOf } from "./records/inspect.js";
export {
  snapshot,
  snapshotFields,
  type Serializer,
  type SnapshotRules,
} from "./records/snapshot.js";
export { formOfError } from "./records/stand-in.js";
export { withoutSecrets } from "./records/short-forms/short-form.js";
export { errorOf, hasMessage, isLoggedError } from "./records/error-of.js";
export type { ReadyMadeRecord } from "./records/ready-made.js";
export { cutText, textStart, truncate } from "./records/text.js";
export { sharedState } from "./platform/shared-state.js";
export { buildLongText, decodeLongText } from "./formats/long-text.js";
export { findJsonFault } from "#json-fault";
export { decodeText } from "./read-back/decode-text.js";
export { createLineDecoder } from "./read-back/line-decoder.js";
export { lineParser, type LineParser } from "./read-back/line-parser.js";
export { levelsInUse, type TimeReader } from "./read-back/text-line.js";
export { callHandler } from "./loggers/report.js";
export { getPlan } from "./loggers/routing.js";
export { assignSettings } from "./loggers/settings.js";
export { getNode, levelsOf, type LoggerTree } from "./loggers/tree.js";
export * from "./storage-deadlines.js";
export { LineBatcher, using } from "./log-use.js";
export { Gate } from "./gate.js";
export { parseDuration } from "./duration.js";
export { countWhile } from "./search.js";
export { longestTimer, waitAtMost } from "./timers.js";
export { alreadyPrinted, isHandling } from "./loggers/activity.js";
