import { existsSync, readdirSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { recordFromLine, type LogStorage, type StoredLog } from "@daybook/core";
import { isDictName, logHandle, type LogHandle } from "@daybook/dict";
import { fileStorage } from "@daybook/storage/node";
import { CommandError } from "../../command-error.js";
import type { Backend } from "../../storage/backend.js";
import { openRedis } from "../../storage/redis-backend.js";
import { startProgress } from "../../terminal/progress.js";
import type { DictCommandOptions } from "./options.js";

const serverFolder = ".daybook-server";

export async function withCatalog(
  { dir, redis }: DictCommandOptions,
  work: (catalog: Catalog) => Promise<void>,
): Promise<void> {
  const folder = redis ? undefined : resolve(dir);
  if (folder && existsSync(folder) && !statSync(folder).isDirectory()) {
    throw new CommandError(`${folder} is a file. --dir takes the folder that holds the dicts.`);
  }
  const backend: Backend = redis
    ? await openRedis(redis)
    : { storage: fileStorage(dir), description: folder! };
  try {
    await work(new Catalog(backend, folder));
  } finally {
    backend.close?.();
  }
}

/** The dicts in one storage. Looking at them creates and changes nothing. */
export class Catalog {
  readonly #storage: LogStorage;
  readonly description: string;

  constructor(
    { storage, description }: Backend,
    /** Absent on Redis. */
    readonly folder: string | undefined,
  ) {
    this.#storage = storage;
    this.description = description;
  }

  async names(): Promise<string[]> {
    this.#requireFolder();
    const names = [];
    for (const name of await this.#storage.list())
      if (await this.#holdsDict(name)) names.push(name);
    return names.sort();
  }

  /** Files that look like logs, and that storage cannot list because their first line is not a log's. */
  async unreadableFiles(): Promise<string[]> {
    const { folder } = this;
    if (!folder) return [];
    const known = new Set<string | undefined>();
    for (const name of await this.#storage.list()) {
      known.add(
        await using(this.#storage.open(name), (log) => log.locate?.(0).replace(/:\d+$/, "")),
      );
    }
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile() && entry.name.endsWith(".jsonl"))
      .map(({ name }) => join(folder, name))
      .filter((path) => !known.has(path) && statSync(path, { throwIfNoEntry: false })?.size);
  }

  /** Runs work on a dict that must exist, with a storage whose reads show as progress. */
  async use<Result>(name: string, work: (storage: LogStorage) => Promise<Result>): Promise<Result> {
    this.#requireFolder();
    if (await this.#holdsDict(name)) return this.withProgress(name, work);
    const { describeUnknown } = await import("@daybook/config");
    throw new CommandError(
      `${this.description}: ${describeUnknown("dict", name, await this.names())}${this.#serverHint()}`,
    );
  }

  /** The same with the dict's log, which is not loaded yet. */
  useLog<Result>(
    name: string,
    work: (log: LogHandle, storage: LogStorage) => Promise<Result>,
  ): Promise<Result> {
    return this.use(name, (storage) =>
      using(storage.open(name), (stored) => work(logHandle(name, stored), storage)),
    );
  }

  withProgress<Result>(name: string, work: (storage: LogStorage) => Promise<Result>) {
    const progress = startProgress(`Reading ${name}`);
    const open = (opened: string): StoredLog => {
      const log = this.#storage.open(opened);
      async function read(from: number, limit?: number) {
        const page = await log.read(from, limit);
        progress.update(Math.max(from - page.start, 0) + page.lines.length, page.end - page.start);
        return page;
      }
      return { ...log, read };
    };
    return work({ ...this.#storage, open }).finally(() => progress.clear());
  }

  /** A storage also holds outboxes and saved records, which a repair would take for damage. */
  async #holdsDict(name: string): Promise<boolean> {
    if (!isDictName(name)) return false;
    const { id, lines } = await using(this.#storage.open(name), (log) => log.read(0, 1));
    return id !== "" && !recordFromLine(lines[0] ?? "");
  }

  #requireFolder(): void {
    if (!this.folder || existsSync(this.folder)) return;
    throw new CommandError(`There is no folder ${this.folder}.${this.#serverHint()}`);
  }

  #serverHint(): string {
    const isElsewhere = this.folder && this.folder !== resolve(serverFolder);
    return isElsewhere && existsSync(serverFolder)
      ? ` For the server's dicts, add --dir ${serverFolder}.`
      : "";
  }
}

async function using<Result>(log: StoredLog, work: (log: StoredLog) => Result | Promise<Result>) {
  try {
    return await work(log);
  } finally {
    await log.close();
  }
}
