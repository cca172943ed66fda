import { createHash } from "node:crypto";
import fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { ifPossible } from "./system-errors.js";

export const logExtension = ".jsonl";

export interface LogPaths {
  /** The log's name in the storage's directory, which may be a symbolic link. */
  readonly log: string;
  /** Where the file itself is, and with it the checkpoint and the claims. */
  readonly directory: string;
  readonly checkpoint: string;
  /** The folder of lock claims and unfinished files. */
  readonly claims: string;
}

const safeEverywhere = /^[a-z0-9_][a-z0-9_.-]{0,99}$/;
const windowsDevice = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/;

const hintOf = (name: string) => name.slice(0, 60).replace(/^-|[^\w-]/g, "_");

/** The name itself if every file system keeps it apart from all others; else a hint and a hash. */
export function fileStem(name: string): string {
  if (safeEverywhere.test(name) && !windowsDevice.test(name)) return name;
  const hash = createHash("sha256").update(name, "utf16le").digest("hex").slice(0, 20);
  return `${hintOf(name)}~${hash}`;
}

/** Tells, without opening a file, whether its log's name can start with this prefix. */
export function prefixFilter(prefix: string): (fileName: string) => boolean {
  const hint = hintOf(prefix);
  return (fileName) => fileName.startsWith(fileName.includes("~") ? hint : prefix);
}

export function logPaths(root: string, name: string): LogPaths {
  const log = join(root, fileStem(name) + logExtension);
  // Beside a link's target, all who reach it share one lock, and a new file can be renamed over it.
  const target = followLinks(log);
  const home = target === log || mayWriteIn(dirname(target)) ? target : log;
  const stem = home.endsWith(logExtension) ? home.slice(0, -logExtension.length) : home;
  return {
    log,
    directory: dirname(home),
    checkpoint: `${stem}.checkpoint`,
    claims: `${stem}.lock`,
  };
}

/** As many links in a row as Linux follows. */
const maxLinks = 40;

/** The path of the file that this one stands for, which need not exist. */
export function followLinks(path: string): string {
  let target = path;
  for (let count = 0; count < maxLinks && isLink(target); count++) {
    target = resolve(fs.realpathSync(dirname(target)), fs.readlinkSync(target));
  }
  return target;
}

function isLink(path: string): boolean {
  return !!ifPossible(() => fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink());
}

function mayWriteIn(directory: string): boolean {
  try {
    fs.accessSync(directory, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
