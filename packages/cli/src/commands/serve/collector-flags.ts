// The flags of `daybook serve` that concern collected records and the inspector.
import { statSync } from "node:fs";
import type { ServerOptions } from "@daybook/server";
import { InvalidArgumentError, type Command } from "commander";

export interface CollectorFlags {
  /** False with `--no-inspector`. */
  readonly inspector: boolean;
  readonly sourceMaps?: string;
  readonly publicUrl?: string;
}

export function addCollectorFlags(command: Command): void {
  command
    .option("--source-maps <folder>", "where the app's source maps are, such as dist", toFolder)
    .option("--public-url <url>", "where people reach this server, for links in alerts", toUrl)
    .option("--no-inspector", "do not serve the page that shows dicts, records and errors");
}

/** What these flags ask of `createServer`. An option that no flag gave is undefined. */
export function collectorOptions(flags: CollectorFlags): Partial<ServerOptions> {
  const { inspector, sourceMaps, publicUrl } = flags;
  return { inspector, sourceMaps, publicUrl };
}

function toFolder(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new InvalidArgumentError("There is no such folder.");
}

function toUrl(url: string): string {
  if (/^https?:\/\//i.test(url) && URL.canParse(url)) return url;
  throw new InvalidArgumentError("Give a whole URL, such as https://logs.example.com.");
}
