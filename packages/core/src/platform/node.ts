import { AsyncLocalStorage } from "node:async_hooks";
import type { StackFrame } from "../record.js";
import type { ContextStore } from "../registry.js";

export { hostname } from "node:os";
export { consoleHandler } from "../node/console-handler.js";

export function pid(): number {
  return process.pid;
}

export function readLevelSetting(): string | null | undefined {
  return process.env.DAYBOOK_LEVEL;
}

/**
 * Drops the log call's own two frames, and any further down that are in the package's folder, as
 * under `withContext`. The first frame shows where that is, unless an app has bundled the package.
 */
export function withoutOwnFrames(frames: StackFrame[]): StackFrame[] {
  const ownFile = /^.*[/\\](dist.node.(?=chunks.)|packages.(?=core.src.emit\.ts))/;
  const folder = ownFile.exec(frames[0]?.file ?? "")?.[0];
  const isOwn = ({ file }: StackFrame) =>
    folder && file.startsWith(folder) && !file.endsWith(".test.ts");
  return frames.slice(2).filter((frame) => !isOwn(frame));
}

export function createContextStore<Value>(): ContextStore<Value> {
  return new AsyncLocalStorage<Value>();
}
