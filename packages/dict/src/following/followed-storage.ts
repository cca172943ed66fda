import { boundStorage, type LogStorage } from "@daybook/core";
import { isDictName } from "../names.js";
import { followedLog } from "./followed-log.js";
import { Following } from "./following.js";

/**
 * The storage as whoever writes to a server's dicts must use it, so that followers miss nothing and
 * never search. Each call has a deadline. The logs behind this are in docs/back-end.md.
 */
export function followedStorage(driver: LogStorage, savesAtExit = false): LogStorage {
  const storage = boundStorage(driver);
  return {
    ...storage,
    open(name) {
      const stored = storage.open(name);
      if (!isDictName(name)) return stored;
      return followedLog(Following.acquire(driver), name, stored, savesAtExit);
    },
  };
}
