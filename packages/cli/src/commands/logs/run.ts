import { createReadStream, fstatSync, statSync } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { createLineDecoder } from "@daybook/core";
import { CommandError, exitCodes } from "../../command-error.js";
import { print, printProblem } from "../../terminal/output.js";
import { startProgress, type Progress } from "../../terminal/progress.js";
import { checkTimeRange } from "../../time-argument.js";
import { followLogs } from "./follow.js";
import { LinePrinter } from "./line-printer.js";
import { findFiles, parseRolledName } from "./log-files.js";
import type { LogsOptions } from "./options.js";

const standardInput = "-";

export async function runLogs(names: readonly string[], options: LogsOptions): Promise<void> {
  checkUsage(names, options);
  const printer = new LinePrinter(options);
  const paths = names.length === 0 ? [standardInput] : names.flatMap((name) => find(name, options));
  const followed = options.follow ? chooseFollowed(paths) : [];
  let hasWarned = false;

  async function printAll(batches: AsyncIterable<string[]>, progress?: Progress): Promise<void> {
    for await (const lines of batches) {
      if (!hasWarned && lines.some((line) => line.includes("\ufffd"))) {
        hasWarned = true;
        progress?.clear();
        printProblem(
          "Some bytes are not UTF-8, and are shown as \ufffd. iconv converts a code page.",
        );
      }
      const shown = lines.flatMap((line) => printer.render(line) ?? []);
      if (shown.length === 0) continue;
      if (process.stdout.isTTY) progress?.clear();
      await print(shown.join("\n"));
    }
  }

  for (const path of paths.filter((each) => !followed.includes(each))) {
    // Whatever reads a pipe may be drawing on the same terminal.
    const showsProgress = path !== standardInput && !isPipe(process.stdout.fd);
    const progress = showsProgress ? startProgress(`Reading ${path}`) : undefined;
    await printAll(readLines(path, progress), progress).finally(() => progress?.clear());
  }
  if (followed.length > 0) await printAll(followLogs(followed));
  if (options.json && !options.recordsOnly && printer.skipped > 0) {
    printProblem(`Lines left out because they are not records: ${printer.skipped}.`);
  }
}

function checkUsage(names: readonly string[], options: LogsOptions): void {
  if (names.length === 0 && process.stdin.isTTY) {
    throw new CommandError("Name a log file, or pipe a log in. See --help.", exitCodes.usage);
  }
  checkTimeRange(options);
}

function find(name: string, { follow }: LogsOptions): string[] {
  const found = name === standardInput ? [name] : findFiles(name);
  if (found.length > 0) return found;
  if (!follow) throw new CommandError(`There is no file ${name}.`);
  printProblem(`There is no file ${name} yet. Waiting for it.`);
  return [name];
}

/** Streams and archives cannot be followed, and of a rolling log's files only the last grows. */
function chooseFollowed(paths: readonly string[]): string[] {
  const canGrow = (path: string) =>
    path !== standardInput &&
    !isGzip(path) &&
    (statSync(path, { throwIfNoEntry: false })?.isFile() ?? true);
  const lastByLog = new Map<string, string>();
  for (const path of paths.filter(canGrow)) {
    const rolled = parseRolledName(path);
    lastByLog.set(rolled ? `${rolled.prefix}.*` : path, path);
  }
  return [...lastByLog.values()];
}

const isGzip = (path: string) => /\.gz$/i.test(path);

function isPipe(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  return stats.isFIFO() || stats.isSocket();
}

async function* readLines(path: string, progress?: Progress): AsyncGenerator<string[]> {
  const decoder = createLineDecoder();
  try {
    const size = path === standardInput ? undefined : statSync(path).size;
    const file = size === undefined ? undefined : createReadStream(path);
    // A failure anywhere in the pipeline comes out of its last stream.
    const input = file && isGzip(path) ? pipeline(file, createGunzip(), () => {}) : file;
    for await (const bytes of (input ?? process.stdin) as AsyncIterable<Buffer>) {
      progress?.update(file?.bytesRead ?? 0, size);
      yield decoder.push(bytes);
    }
  } catch (error) {
    throw new CommandError(`Could not read ${path}: ${(error as Error).message}`);
  }
  yield decoder.end();
}
