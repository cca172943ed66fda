import { reportError } from "../../loggers/report.js";
import { checkOptions } from "../check-options.js";
import { fileFormatter, filesHandler, toAbsolutePath, type FileOptions } from "../file-handler.js";
import type { FileHandler } from "../read-back/file-read-back.js";
import { listRolledFiles, readRolledLines } from "../read-back/rolled-lines.js";
import { parseAge, type RollingInterval } from "./periods.js";
import { RollingFiles } from "./rolling-files.js";

export interface RollingFileHandlerOptions extends FileOptions {
  /** The working directory by default. */
  readonly directory?: string;
  /** A file's size limit in bytes: 5 MiB by default. */
  readonly maxSize?: number;
  /** Also starts a new file each day or hour, in UTC, named like `prefix.2025-03-01.0001`. */
  readonly every?: RollingInterval;
  /** Turns each finished file into a `.gz`, in the background. */
  readonly compress?: boolean;
  /** How many of the newest files to keep. By default none is removed. */
  readonly maxFiles?: number;
  /** How long to keep a file after its last line, such as `"14d"`, or in milliseconds. */
  readonly maxAge?: string | number;
}

const ownKeys = [
  "prefix",
  "directory",
  "maxSize",
  "every",
  "compress",
  "maxFiles",
  "maxAge",
  "buffered",
];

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
  checkOptions("rollingFileHandler", options, ownKeys);
  const limits = readLimits(options);
  const prefix = toAbsolutePath(options.prefix, options.directory);
  const formatter = fileFormatter(options);
  const isKnownFormat = !options.formatter || (formatter.template ?? formatter.style) !== undefined;
  const files = new RollingFiles({
    ...limits,
    prefix,
    format: isKnownFormat ? formatter : undefined,
    report: (error) => reportError(error, handler),
  });
  const handler = filesHandler(files, options, {
    name: `${prefix}.*`,
    formatter,
    async *readLines() {
      for (const file of listRolledFiles(prefix)) yield* readRolledLines(file);
    },
  });
  if (limits.every || limits.maxAge < Infinity) watchTheClock(handler, files);
  if (limits.compress) waitForCompression(handler, files);
  return handler;
}

function readLimits(options: RollingFileHandlerOptions) {
  const { maxSize = 5 * 1024 * 1024, maxFiles = Infinity, maxAge = Infinity } = options;
  const { every, compress = false } = options;
  for (const [name, limit] of Object.entries({ maxSize, maxFiles })) {
    if (!(limit >= 1)) throw new RangeError(`${name} must be a number, 1 or more, not ${limit}.`);
  }
  if (every !== undefined && every !== "day" && every !== "hour") {
    throw new RangeError(`every must be "day" or "hour", not ${JSON.stringify(every)}.`);
  }
  if (typeof compress !== "boolean") {
    throw new TypeError(`compress must be true or false, not ${JSON.stringify(compress)}.`);
  }
  return { maxSize, maxFiles, maxAge: parseAge(maxAge), every, compress };
}

/** Looks at the clock with each record, and not by a timer, so that an idle log does no work. */
function watchTheClock(handler: FileHandler, files: RollingFiles): void {
  const handle = handler.handle.bind(handler);
  const writeHeldLines = handler.flush!.bind(handler);
  handler.handle = (record) => {
    if (files.isOutdated()) {
      // They belong to the period that has ended. A failure to write them has been reported.
      Promise.resolve(writeHeldLines()).catch(() => {});
      files.catchUp();
    }
    return handle(record);
  };
}

function waitForCompression(handler: FileHandler, files: RollingFiles): void {
  for (const name of ["flush", "close"] as const) {
    const original = handler[name]!.bind(handler);
    handler[name] = async () => {
      await original();
      await files.settled();
    };
  }
}
