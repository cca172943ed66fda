import { fstatSync } from "node:fs";
import { CommandError, exitCodes } from "../../command-error.js";
import { print, printProblem } from "../../terminal/output.js";
import { startProgress, type Progress } from "../../terminal/progress.js";
import { checkTimeRange } from "../../time-argument.js";
import { chooseFollowed, followLogs } from "./follow/follow.js";
import { LinePrinter } from "./line-printer.js";
import { Notices } from "./notices.js";
import type { LogsOptions } from "./options.js";
import { readServer } from "./server-records.js";
import { findSource, readSource, standardInput, type Source } from "./sources.js";

export async function runLogs(names: readonly string[], options: LogsOptions): Promise<void> {
  checkUsage(names, options);
  const listing = new Listing(options);
  const { url } = options;
  if (url === undefined) await printFiles(listing, names, options);
  else
    await listing.printWithProgress("Searching", (progress) => readServer(url, options, progress));
  listing.end();
}

async function printFiles(listing: Listing, names: readonly string[], options: LogsOptions) {
  const sources = (names.length === 0 ? [standardInput] : names).map((name) => find(name, options));
  const followed = options.follow ? chooseFollowed(sources) : [];
  for (const source of sources) {
    if (!followed.includes(source)) await listing.printSource(source);
  }
  if (followed.length > 0) await listing.printAll(followLogs(followed));
}

/** The output of one run: records on standard output, progress and notices on standard error. */
class Listing {
  readonly #printer: LinePrinter;
  readonly #notices: Notices;
  #progress: Progress | undefined;

  constructor(options: LogsOptions) {
    this.#printer = new LinePrinter(options);
    this.#notices = new Notices(options, this.#printer.tally, () => this.#progress?.clear());
  }

  printSource(source: Source): Promise<void> {
    const label = source.path === standardInput ? undefined : `Reading ${source.path}`;
    return this.printWithProgress(label, (progress) => readSource(source, progress));
  }

  async printWithProgress(
    label: string | undefined,
    read: (progress: Progress | undefined) => AsyncIterable<string[]>,
  ): Promise<void> {
    // Whatever reads a pipe may be drawing on the same terminal.
    this.#progress = label && !isPipe(process.stdout.fd) ? startProgress(label) : undefined;
    try {
      await this.printAll(read(this.#progress));
    } finally {
      this.#progress?.clear();
    }
  }

  async printAll(batches: AsyncIterable<string[]>): Promise<void> {
    for await (const lines of batches) {
      const texts = this.#printer.render(lines);
      this.#notices.see(lines);
      await this.#print(texts);
    }
    await this.#print(this.#printer.end());
  }

  end(): void {
    this.#notices.end();
  }

  async #print(texts: readonly string[]): Promise<void> {
    if (texts.length === 0) return;
    if (process.stdout.isTTY) this.#progress?.clear();
    await print(texts.join("\n"));
  }
}

function checkUsage(names: readonly string[], options: LogsOptions): void {
  const refuse = (message: string) => new CommandError(message, exitCodes.usage);
  if (options.url !== undefined) {
    if (names.length > 0) throw refuse("Give files or --url, but not both.");
    const flag = options.format === undefined ? options.levelScale && "--level-scale" : "--format";
    if (flag) throw refuse(`${flag} says how a file was written, so it does not apply to --url.`);
  } else if (names.length === 0 && process.stdin.isTTY) {
    throw refuse("Name a log file, or pipe a log in. See --help.");
  }
  checkTimeRange(options);
}

function find(name: string, { follow }: LogsOptions): Source {
  const source = findSource(name);
  if (source.kind !== "missing") return source;
  if (!follow) throw new CommandError(`There is no file ${name}.`);
  printProblem(`There is no file ${name} yet. Waiting for it.`);
  return source;
}

function isPipe(descriptor: number): boolean {
  const stats = fstatSync(descriptor);
  return stats.isFIFO() || stats.isSocket();
}
