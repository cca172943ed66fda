import fs from "node:fs";
import { join } from "node:path";
import type { Follow } from "../watchers.js";
import { fileStem, logExtension } from "./file-names.js";
import { ifPossible } from "./system-errors.js";

const pollMilliseconds = 250;

const statOf = (path: string) => ifPossible(() => fs.statSync(path, { throwIfNoEntry: false }));

/**
 * Follows a directory's logs with one system watcher. A slow poll stands behind it, for a directory
 * that does not exist yet or is replaced, and for file systems that send no events.
 */
export function followDirectory(directory: string): Follow {
  const followed = new Map<string, { wake: () => void; state: string }>();
  let watcher: fs.FSWatcher | undefined;
  let watchedDirectory: string | undefined;
  let poll: NodeJS.Timeout | undefined;

  function stateOf(fileName: string): string {
    const stats = statOf(join(directory, fileName));
    return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : "";
  }

  function detach(): void {
    watcher?.close();
    watcher = undefined;
    watchedDirectory = undefined;
  }

  function attach(): void {
    const stats = statOf(directory);
    const identity = stats && `${stats.ino} ${stats.birthtimeMs}`;
    if (identity === watchedDirectory) return;
    detach();
    watcher = ifPossible(() =>
      fs.watch(directory, { persistent: false }, (_, name) => followed.get(name ?? "")?.wake()),
    );
    watcher?.on("error", detach);
    watchedDirectory = identity;
  }

  function checkAll(): void {
    attach();
    for (const [fileName, log] of followed) {
      const before = log.state;
      log.state = stateOf(fileName);
      if (log.state !== before) log.wake();
    }
  }

  return (name, wake) => {
    const fileName = fileStem(name) + logExtension;
    attach();
    followed.set(fileName, { wake, state: stateOf(fileName) });
    poll ??= setInterval(checkAll, pollMilliseconds).unref();
    return () => {
      followed.delete(fileName);
      if (followed.size > 0) return;
      clearInterval(poll);
      poll = undefined;
      detach();
    };
  };
}
