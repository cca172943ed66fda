import { loadConfig } from "@daybook/config/node";
import {
  configure,
  getLogger,
  jsonFormatter,
  type Logger,
  type LogRecord,
  type LogStorage,
} from "@daybook/core";
import { streamHandler } from "@daybook/core/node";
import { createPaint } from "../../terminal/style.js";
import { renderRecord } from "../logs/render.js";
import type { ServeOptions } from "./options.js";

/** Sets up where collected records and the server's own troubles go, and returns their logger. */
export function startLogging({ config, json }: ServeOptions, storage: LogStorage): Logger {
  if (config) return loadConfig(config, { storages: { server: storage } }).getLogger();
  const paint = createPaint();
  const formatter = json ? jsonFormatter() : (record: LogRecord) => renderRecord(record, paint);
  // A client has already chosen what is worth sending.
  configure({ level: "trace", handlers: [streamHandler(process.stdout, { formatter })] });
  return getLogger();
}
