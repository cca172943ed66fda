import { packageFolderOf } from "#platform";
import type { MutableRecord } from "../records/make-record.js";
import type { StackFrame } from "../records/record.js";
import { describeFrame, parseStack } from "../records/stack.js";

/** The frames between the capture and the code that logged: `emit`, `#logAt`, a public method. */
const ownFrameCount = 3;

/** Gives a record the stack that `emit` captured, from the code that logged on. */
export function addCallSite(record: MutableRecord, captured: Error): void {
  record.stacktrace = withoutOwnFrames(parseStack(captured));
  record.lookup = record.stacktrace[0];
  record.topic ??= record.lookup && describeFrame(record.lookup);
}

/**
 * Drops the log call's own frames, and any further down that are in the package's folder, as under
 * `withContext`. In an app's bundle only the first kind can be told apart.
 */
function withoutOwnFrames(frames: StackFrame[]): StackFrame[] {
  const folder = packageFolderOf(frames[0]?.file ?? "");
  const isOwn = ({ file }: StackFrame) =>
    folder && file.startsWith(folder) && !file.endsWith(".test.ts");
  return frames.slice(ownFrameCount).filter((frame) => !isOwn(frame));
}
