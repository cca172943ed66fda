import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { recordFromLine, using, type LogStorage, type StoredLog } from "@daybook/core";
import { isDictName, logHandle, type LogHandle } from "@daybook/dict";
import { CommandError } from "../../command-error.js";
import type { Backend } from "../../storage/backend.js";
import { unreadableFiles } from "../../storage/folder-backend.js";
import { openBackend, withBackend } from "../../storage/open-backend.js";
import { startProgress } from "../../terminal/progress.js";
import { defaultFolder as serverFolder } from "../serve/options.js";
import { defaultFolder, type DictCommandOptions } from "./options.js";

export function withCatalog(
  options: DictCommandOptions,
  work: (catalog: Catalog) => Promise<void>,
): Promise<void> {
  const opening = openBackend({ dir: defaultFolder, ...options }, { creates: options.creates });
  return withBackend(opening, (backend) => work(new Catalog(backend)));
}

/** The dicts in one storage. Looking at them creates and changes nothing. */
export class Catalog {
  readonly #storage: LogStorage;
  readonly description: string;
  readonly folder: string | undefined;
  readonly file: string | undefined;

  constructor({ storage, description, folder, file }: Backend) {
    this.#storage = storage;
    this.description = description;
    this.folder = folder;
    this.file = file;
  }

  async names(): Promise<string[]> {
    this.#requireFolder();
    const names = [];
    for (const name of await this.#storage.list())
      if (await this.#holdsDict(name)) names.push(name);
    return names.sort();
  }

  unreadableFiles(): Promise<string[]> {
    return unreadableFiles(this.#storage, this.folder);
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
  useLog<Result>(name: string, work: (log: LogHandle) => Promise<Result>): Promise<Result> {
    return this.use(name, (storage) =>
      using(storage.open(name), (stored) => work(logHandle(name, stored))),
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
