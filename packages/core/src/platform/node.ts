import { AsyncLocalStorage } from "node:async_hooks";
import { hostname as askForHostname } from "node:os";
import type { StackFrame } from "../record.js";
import type { ContextStore } from "../registry.js";

export { checkConfiguration, checkSettings } from "../node/check-settings.js";
export { consoleHandler } from "../node/console-handler.js";
export { handOver } from "../node/hand-over.js";

export const pid: number = process.pid;

let latest: Date | undefined;
let knownHostname: string | undefined;

/** The records of one millisecond share a Date, since making one is a tenth of a log call. */
export function now(): Date {
  const time = Date.now();
  return latest?.getTime() === time ? latest : (latest = new Date(time));
}

export function hostname(): string {
  return (knownHostname ??= ifPermitted(askForHostname) ?? "");
}

export function readLevelSetting(): string | null | undefined {
  return ifPermitted(() => process.env.DAYBOOK_LEVEL);
}

/** Deno throws where a program has not been given the permission. */
function ifPermitted(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/**
 * Drops the log call's own three frames, and any further down that are in the package's folder, as
 * under `withContext`. The first frame shows where that is, unless an app has bundled the package.
 */
export function withoutOwnFrames(frames: StackFrame[]): StackFrame[] {
  const ownFile = /^.*[/\\](dist.node.(?=chunks.)|packages.(?=core.src.emit\.ts))/;
  const folder = ownFile.exec(frames[0]?.file ?? "")?.[0];
  const isOwn = ({ file }: StackFrame) =>
    folder && file.startsWith(folder) && !file.endsWith(".test.ts");
  return frames.slice(3).filter((frame) => !isOwn(frame));
}

export function createContextStore<Value>(): ContextStore<Value> {
  return new AsyncLocalStorage<Value>();
}
