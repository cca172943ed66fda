import { Option, type Command } from "commander";
import { collect, notEmpty } from "../arguments.js";

/** Where logs are kept. At most one of these is given. */
export interface StorageFlags {
  readonly dir?: string;
  readonly sqlite?: string;
  readonly postgres?: string;
  readonly redis?: readonly string[];
}

export const storageFlags = ["dir", "sqlite", "postgres", "redis"] as const;

export const passwordsHelp = `\
  PGPASSWORD              Postgres's password, which keeps it out of the URL
  DAYBOOK_REDIS_PASSWORD  the same for Redis`;

export function addStorageFlags(command: Command, defaultFolder: string): Command {
  const options = [
    new Option("-d, --dir <folder>", `where dicts are kept (default: "${defaultFolder}")`),
    new Option("--sqlite <file>", "use a SQLite file instead"),
    new Option("--postgres <url>", "use Postgres instead"),
  ].map((option) => option.argParser(notEmpty));
  const redis = new Option("--redis <url>", "use Redis instead; repeat it for a cluster's nodes");
  for (const option of [...options, redis.argParser(collect)]) {
    command.addOption(option.conflicts(storageFlags.filter((name) => name !== option.name())));
  }
  return command;
}
