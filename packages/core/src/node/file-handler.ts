import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { FormatOptions, Formatter } from "../formats/formatter.js";
import { jsonFormatter } from "../formats/json.js";
import { chooseFormatter } from "../formats/text.js";
import type { HandlerOptions } from "../handler.js";
import { checkOptions } from "./check-options.js";
import type { Output } from "./descriptor.js";
import { LogFile } from "./log-file.js";
import { outputHandler } from "./output-handler.js";
import { isMissing, readFileLines } from "./read-back/file-lines.js";
import { fileReadBack, type FileHandler } from "./read-back/file-read-back.js";

export interface FileOptions extends HandlerOptions, FormatOptions {
  /** With `false`, each line is written before the log call returns. That is much slower. */
  readonly buffered?: boolean;
}

export interface FileHandlerOptions extends FileOptions {
  /** Empties the file when the handler is first used. By default it appends. */
  readonly truncate?: boolean;
}

/** Appends records to a file, as JSON lines unless told otherwise. It creates missing folders. */
export function fileHandler(path: string | URL, options: FileHandlerOptions = {}): FileHandler {
  checkOptions("fileHandler", options, ["truncate", "buffered"]);
  const absolutePath = toAbsolutePath(path instanceof URL ? fileURLToPath(path) : path);
  return filesHandler(new LogFile(absolutePath, { truncate: options.truncate }), options, {
    name: absolutePath,
    formatter: fileFormatter(options),
    async *readLines() {
      try {
        yield* readFileLines(absolutePath);
      } catch (error) {
        // Nothing has been logged yet.
        if (!isMissing(error)) throw error;
      }
    },
  });
}

/** Absolute, so that a later change of the working directory does not move the log. */
export function toAbsolutePath(path: string, directory = "."): string {
  if (typeof path !== "string" || !path) throw new TypeError("A log file needs a path or prefix.");
  return resolve(directory, path);
}

export function fileFormatter(options: FormatOptions): Formatter {
  return chooseFormatter(options) ?? jsonFormatter();
}

interface Log {
  /** Names the log in reports. */
  readonly name: string;
  readonly formatter: Formatter;
  readonly readLines: () => AsyncIterable<string[]>;
}

/** A handler that writes to one file or several, and reads them back. */
export function filesHandler(output: Output, options: FileOptions, log: Log): FileHandler {
  const { name, formatter, readLines } = log;
  const buffered = options.buffered ?? true;
  const handler = outputHandler(output, { ...options, name, formatter, buffered });
  return Object.assign(
    handler,
    fileReadBack({ readLines, format: formatter, flush: () => handler.flush() }),
  );
}
