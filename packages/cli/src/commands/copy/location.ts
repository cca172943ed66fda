import { statSync } from "node:fs";
import { CommandError, exitCodes } from "../../command-error.js";
import type { StorageFlags } from "../../storage/flags.js";

/** The storage that an argument names. It is never quoted here, since it may hold a password. */
export function parseLocation(text: string, argument: string): StorageFlags {
  // One letter before a colon is a drive on Windows.
  const [, scheme, path] = /^([a-z][\w+.-]+):(?:\/\/)?(.*)$/is.exec(text) ?? [];
  const flags = scheme ? byScheme(scheme.toLowerCase(), path!, text) : byPath(text);
  if (flags) return flags;
  throw new CommandError(
    `${argument} is no folder or file that exists, and does not say what it is. ` +
      "Write folder:PATH, sqlite:PATH, postgres://… or redis://….",
    exitCodes.usage,
  );
}

function byScheme(scheme: string, path: string, url: string): StorageFlags | undefined {
  if (/^postgres(ql)?$/.test(scheme)) return { postgres: url };
  if (/^rediss?$/.test(scheme)) return { redis: [url] };
  if (path && /^sqlite3?$/.test(scheme)) return { sqlite: path };
  return path && /^(folder|dir)$/.test(scheme) ? { dir: path } : undefined;
}

function byPath(path: string): StorageFlags | undefined {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found) return found.isDirectory() ? { dir: path } : { sqlite: path };
  if (/[\\/]$/.test(path)) return { dir: path };
  return /\.(db|sqlite3?)$/i.test(path) ? { sqlite: path } : undefined;
}
