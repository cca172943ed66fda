import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { FormatOptions } from "../formats/formatter.js";
import { jsonFormatter } from "../formats/json.js";
import { chooseFormatter } from "../formats/text.js";
import type { HandlerOptions } from "../handler.js";
import { checkOptions } from "./check-options.js";
import type { Output } from "./descriptor.js";
import { LogFile } from "./log-file.js";
import { outputHandler } from "./output-handler.js";
import { fileReadBack, type FileHandler } from "./read-back/file-read-back.js";
import { RollingFiles } from "./rolling-files.js";

interface FileOptions extends HandlerOptions, FormatOptions {
  /** With `false`, each line is written before the log call returns. That is much slower. */
  readonly buffered?: boolean;
}

export interface FileHandlerOptions extends FileOptions {
  /** Empties the file when the handler is first used. By default it appends. */
  readonly truncate?: boolean;
}

export interface RollingFileHandlerOptions extends FileOptions {
  /** The working directory by default. */
  readonly directory?: string;
  /** A file's size limit in bytes: 5 MiB by default. */
  readonly maxSize?: number;
  /** How many of the newest files to keep. By default none is removed. */
  readonly maxFiles?: number;
}

/** Appends records to a file, as JSON lines unless told otherwise. It creates missing folders. */
export function fileHandler(path: string | URL, options: FileHandlerOptions = {}): FileHandler {
  checkOptions("fileHandler", options, ["truncate", "buffered"]);
  const file = new LogFile(
    toPath(path instanceof URL ? fileURLToPath(path) : path),
    options.truncate,
  );
  return filesHandler(file, file.path, () => [file.path], options);
}

/** Like `fileHandler`, over the files `prefix.0001`, `prefix.0002` and so on. */
export function rollingFileHandler(
  prefix: string,
  options?: RollingFileHandlerOptions,
): FileHandler;
export function rollingFileHandler(
  options: RollingFileHandlerOptions & { readonly prefix: string },
): FileHandler;
export function rollingFileHandler(
  first: string | (RollingFileHandlerOptions & { readonly prefix: string }),
  second?: RollingFileHandlerOptions,
): FileHandler {
  const options = typeof first === "string" ? { ...second, prefix: first } : first;
  checkOptions("rollingFileHandler", options, [
    "prefix",
    "directory",
    "maxSize",
    "maxFiles",
    "buffered",
  ]);
  const { prefix, directory, maxSize = 5 * 1024 * 1024, maxFiles = Infinity } = options;
  for (const [name, limit] of Object.entries({ maxSize, maxFiles })) {
    if (!(limit >= 1)) throw new RangeError(`${name} must be a number, 1 or more, not ${limit}.`);
  }
  const path = toPath(prefix, directory);
  const files = new RollingFiles(path, maxSize, maxFiles);
  return filesHandler(files, `${path}.*`, () => files.paths(), options);
}

/** Absolute, so that a later change of the working directory does not move the log. */
function toPath(path: string, directory = "."): string {
  if (typeof path !== "string" || !path) throw new TypeError("A log file needs a path or prefix.");
  return resolve(directory, path);
}

function filesHandler(
  output: Output,
  name: string,
  paths: () => string[],
  options: FileOptions,
): FileHandler {
  const formatter = chooseFormatter(options) ?? jsonFormatter();
  const buffered = options.buffered ?? true;
  const handler = outputHandler(output, { ...options, name, formatter, buffered });
  return Object.assign(
    handler,
    fileReadBack({ paths, format: formatter, flush: () => handler.flush() }),
  );
}
