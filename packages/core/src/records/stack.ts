import type { StackFrame } from "./record.js";

/** V8 writes `at name (file:1:2)` or `at file:1:2`; Firefox and Safari write `name@file:1:2`. */
const framePattern = /^(?: +at (?:async )?(?:(.*?) \()?|(.*?)@)(.*):(\d+):(\d+)/gm;

export function parseStack(error: Error): StackFrame[] {
  return [...`${error.stack}`.matchAll(framePattern)].map(
    ([, inV8, inOthers, file, line, column]) => ({
      function: inV8 || inOthers || "<anonymous>",
      file: file!,
      line: +line!,
      column: +column!,
    }),
  );
}

/** `function[file:line]`, with the file's name alone. */
export function describeFrame(frame: StackFrame): string {
  return `${frame.function}[${frame.file.replace(/\?.*|[^?]*[/\\]/g, "")}:${frame.line}]`;
}
