import {
  compileQuery,
  handlerBasics,
  recordFromLine,
  recordToLine,
  reportError,
  type HandlerOptions,
  type LogRecord,
  type LogStorage,
  type ReadableHandler,
  type RecordQuery,
} from "@daybook/core";
import { RecordQueue } from "./record-queue.js";
import { checkName } from "./rules.js";

export interface StorageHandlerOptions extends HandlerOptions {
  /** How many of the newest records to keep: 10,000 by default. `Infinity` keeps all. */
  readonly maxRecords?: number;
  /** The log that holds them: `daybook:records` by default. */
  readonly name?: string;
}

export interface StorageHandler extends ReadableHandler {
  setLevel(level: string | number | undefined): void;
  /** The kept records as JSON Lines, to attach to a bug report. `daybook logs` reads them. */
  export(query?: RecordQuery): Promise<string>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

/** Keeps the newest records in a storage, from which `read` and `scan` get them back. */
export function storageHandler(
  storage: LogStorage,
  options: StorageHandlerOptions = {},
): StorageHandler {
  const { maxRecords = 10_000, name = "daybook:records" } = options;
  if (typeof storage?.open !== "function") {
    throw new TypeError("storageHandler needs a storage, such as indexedDbStorage().");
  }
  if (!(maxRecords >= 1 && Math.floor(maxRecords) === maxRecords)) {
    throw new RangeError(`maxRecords must be a whole number from 1, not ${maxRecords}.`);
  }
  checkName(name);
  const queue = new RecordQueue(storage, name, maxRecords, (error) => reportError(error, handler));

  async function* scan(query?: RecordQuery): AsyncGenerator<LogRecord> {
    const matches = compileQuery(query);
    let wanted = query?.limit ?? Infinity;
    // That failure has been reported, and what was saved before it is still worth reading.
    await queue.flush().catch(() => {});
    const { id, end } = await queue.log.read(0, 0);
    for (let from = Math.max(end - maxRecords, 0); from < end && wanted >= 1;) {
      const page = await queue.log.read(from, end - from);
      if (page.id !== id || page.lines.length === 0) return;
      from = Math.max(from, page.start) + page.lines.length;
      for (const line of page.lines) {
        const record = recordFromLine(line);
        if (!record || !matches(record)) continue;
        yield record;
        wanted--;
        if (wanted < 1) return;
      }
    }
  }

  async function read(query?: RecordQuery): Promise<LogRecord[]> {
    const records: LogRecord[] = [];
    for await (const record of scan(query)) records.push(record);
    return records;
  }

  const handler: StorageHandler = {
    ...handlerBasics(options),
    handle: (record) => queue.add(recordToLine(record)),
    flush: () => queue.flush(),
    close: () => queue.close(),
    scan,
    read,
    export: async (query) => (await read(query)).map((item) => `${recordToLine(item)}\n`).join(""),
  };
  return handler;
}
