import { resolve } from "node:path";
import { CommandError, exitCodes } from "../command-error.js";
import type { Backend, BackendUse } from "./backend.js";
import type { StorageFlags } from "./flags.js";
import { folderBackend } from "./folder-backend.js";
import { postgresBackend } from "./postgres-backend.js";
import { redisBackend } from "./redis-backend.js";
import { sqliteBackend } from "./sqlite-backend.js";

/** Opens the storage that the flags name. One that does not answer is an error now, not later. */
export async function openBackend(flags: StorageFlags, use: BackendUse): Promise<Backend> {
  const { argument, creates = false } = use;
  if (flags.redis) return redisBackend(flags.redis, argument ?? "--redis");
  if (flags.postgres) return postgresBackend(flags.postgres, argument ?? "--postgres", creates);
  if (flags.sqlite) return sqliteBackend(fullPath(flags.sqlite, argument ?? "--sqlite"), creates);
  return folderBackend(fullPath(flags.dir!, argument ?? "--dir"), creates);
}

export async function withBackend<Result>(
  opening: Promise<Backend>,
  work: (backend: Backend) => Promise<Result>,
): Promise<Result> {
  const backend = await opening;
  try {
    return await work(backend);
  } finally {
    backend.close?.();
  }
}

/** A URL after the wrong flag would become a folder, with its password in the name. */
function fullPath(path: string, argument: string): string {
  if (!/\w\w:\/\//.test(path)) return resolve(path);
  throw new CommandError(`${argument} takes a path here, not a URL.`, exitCodes.usage);
}
