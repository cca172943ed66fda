import { checkKeys, type LogStorage } from "@daybook/core";
import { checkSuperjson } from "@daybook/replica/internal";
import { Instance } from "./instance.js";
import type { ExitHook } from "./log/exit-saver.js";
import { LoggedDict } from "./logged-dict.js";
import { checkMigrations } from "./migrations/migrate.js";
import { checkDictName } from "./names.js";
import type { DictOptions } from "./options.js";

/** Opens a dict on a given storage. The public `openDict` adds the platform's defaults. */
export async function openDictIn(
  storage: LogStorage,
  name: string,
  options: DictOptions = {},
  onExit?: ExitHook,
  /** Whom its entries name, where no server will. */
  user?: string,
): Promise<LoggedDict> {
  checkDictName(name);
  if (typeof storage.open !== "function") {
    throw new TypeError("storage must be a driver, such as indexedDbStorage().");
  }
  checkKeys(
    options,
    [
      "storage",
      "initial",
      "version",
      "migrations",
      "logger",
      "schema",
      "sync",
      "retain",
      "undoLimit",
      "readOnly",
      "superjson",
    ],
    "openDict",
  );
  const { sync, logger, readOnly = false, version = 1, migrations = {} } = options;
  checkMigrations(version, migrations);
  if (typeof readOnly !== "boolean") throw new TypeError("readOnly must be true or false.");
  checkSuperjson(options.superjson);
  if (sync && !sync.connect) throw new TypeError("sync must be httpSync({ url }).");
  if (logger && !logger.logVerbatim) throw new TypeError("logger must come from getLogger().");
  const instance = new Instance(name, storage, options);
  instance.author.user = user;
  try {
    await instance.open(options, onExit);
  } catch (error) {
    await instance.close(false).catch(() => {});
    throw error;
  }
  return new LoggedDict(instance);
}
