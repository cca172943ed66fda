// Opening a dict on a storage that a server may use too, without going through that server.
import type { LogStorage } from "@daybook/core";
import { headerFor, SyncError } from "@daybook/replica/internal";
import { followedStorage } from "./following/followed-storage.js";
import { DictLog } from "./log/dict-log.js";
import type { ExitHook } from "./log/exit-saver.js";
import type { LoggedDict } from "./logged-dict.js";
import { checkDictName } from "./names.js";
import { openDictIn } from "./open-dict.js";
import type { DictOptions } from "./options.js";

/** `openDictIn`, so that the storage's followers hear of the writes. A synced copy has none. */
export function openFollowedDict(
  storage: LogStorage,
  name: string,
  options: DictOptions = {},
  onExit?: ExitHook,
): Promise<LoggedDict> {
  const mayBeFollowed = !options.sync && typeof storage.open === "function";
  const used = mayBeFollowed ? followedStorage(storage, !options.readOnly) : storage;
  return openDictIn(used, name, options, onExit);
}

/** Opens one of a server's dicts, at the version that it has unless the options name a later one. */
export async function openServedDict(
  driver: LogStorage,
  name: string,
  { user, ...options }: DictOptions & { readonly user?: string },
  onExit: ExitHook,
): Promise<LoggedDict> {
  checkDictName(name);
  const storage = followedStorage(driver, !options.readOnly);
  const log = new DictLog(name, followedStorage(driver).open(name));
  const { replica } = log;
  try {
    await log.load();
    if (replica.link) throw syncedCopyError(name);
    const { version = replica.settled.version } = options;
    if (version >= 1 && version < replica.settled.version) {
      throw new SyncError(
        "outdated",
        `Dict "${name}" is at version ${replica.settled.version}, and cannot be opened at version ${version}. Upgrade this code, or leave out version.`,
      );
    }
    const dict = await openDictIn(storage, name, { ...options, version }, onExit, user);
    if (replica.isServed || options.readOnly) return dict;
    // Any other log would hold back an older version's entries, in lines that no client can take.
    await log.append([JSON.stringify(headerFor(replica.format, true))]).catch(async (error) => {
      await dict.close().catch(() => {});
      throw error;
    });
    return dict;
  } finally {
    await log.stored.close();
  }
}

export function syncedCopyError(name: string): Error {
  return new Error(
    `Dict "${name}" in the server's storage is a client's synced copy. Give the server a storage of its own.`,
  );
}
