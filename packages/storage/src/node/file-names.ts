import { createHash } from "node:crypto";
import { join } from "node:path";

export const logExtension = ".jsonl";

export interface LogPaths {
  readonly directory: string;
  readonly log: string;
  readonly checkpoint: string;
  /** The folder of lock claims and unfinished files. */
  readonly claims: string;
}

const safeEverywhere = /^[a-z0-9_][a-z0-9_.-]{0,99}$/;
const windowsDevice = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/;

/** The name itself if every file system keeps it apart from all others; else a hint and a hash. */
export function fileStem(name: string): string {
  if (safeEverywhere.test(name) && !windowsDevice.test(name)) return name;
  const hash = createHash("sha256").update(name, "utf16le").digest("hex").slice(0, 20);
  return `${name.slice(0, 60).replace(/^-|[^\w-]/g, "_")}~${hash}`;
}

export function logPaths(directory: string, name: string): LogPaths {
  const stem = join(directory, fileStem(name));
  return {
    directory,
    log: stem + logExtension,
    checkpoint: `${stem}.checkpoint`,
    claims: `${stem}.lock`,
  };
}
