import type { FormatOptions } from "../formats/formatter.js";
import { chooseFormatter, textFormatter } from "../formats/text.js";
import type { BuiltInHandler, HandlerOptions, ReadableHandler, RecordQuery } from "../handler.js";
import { compileQuery } from "./query.js";
import type { LogRecord } from "../records/record.js";
import { handlerBasics } from "./options.js";
import { Ring } from "./ring.js";

export interface MemoryHandlerOptions extends HandlerOptions, FormatOptions {
  /** How many of the newest records to keep: 10,000 by default. `Infinity` keeps all. */
  readonly maxRecords?: number;
}

export interface MemoryHandler extends ReadableHandler {
  setLevel: BuiltInHandler["setLevel"];
  /** The records kept, oldest first. */
  readonly records: LogRecord[];
  /** The same records, formatted. */
  readonly lines: string[];
  clear(): void;
}

/** Keeps the newest records in memory. */
export function memoryHandler(options: MemoryHandlerOptions = {}): MemoryHandler {
  const formatter = chooseFormatter(options) ?? textFormatter();
  const ring = new Ring<LogRecord>(options.maxRecords ?? 10_000);
  const read = (query?: RecordQuery) =>
    new Promise<LogRecord[]>((resolve) =>
      resolve(ring.toArray().filter(compileQuery(query)).slice(0, query?.limit)),
    );
  return {
    ...handlerBasics(options, formatter),
    handle: (record) => ring.add(record),
    clear: () => ring.clear(),
    get records() {
      return ring.toArray();
    },
    get lines() {
      return ring.toArray().map((record) => formatter(record));
    },
    read,
    async *scan(query) {
      yield* await read(query);
    },
  };
}
