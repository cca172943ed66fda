// Facts about Node, Deno and Bun.
import { AsyncLocalStorage } from "node:async_hooks";
import { hostname as askForHostname } from "node:os";
import type { ContextStore } from "./context-store.js";

export const pid: number = process.pid;

let latest: Date | undefined;
let knownHostname: string | undefined;

/** The records of one millisecond share a Date, since making one is a tenth of a log call. */
export function now(): Date {
  const time = Date.now();
  if (latest?.getTime() !== time) latest = new Date(time);
  return latest;
}

export function hostname(): string {
  knownHostname ??= ifPermitted(askForHostname) ?? "";
  return knownHostname;
}

/** A setting from outside the program: here, an environment variable. */
export function readSetting(name: string): string | undefined {
  return ifPermitted(() => process.env[name]);
}

/** Deno throws where a program has not been given the permission. */
function ifPermitted(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The package's folder, from the path of one of its files, unless an app has bundled it. */
export function packageFolderOf(file: string): string | undefined {
  return /^.*[/\\](dist.(cjs.)?node.(?=chunks.)|packages.(?=core.src.loggers.))/.exec(file)?.[0];
}

export function createContextStore<Value>(): ContextStore<Value> {
  return new AsyncLocalStorage<Value>();
}
