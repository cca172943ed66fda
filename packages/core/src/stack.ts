import type { StackFrame } from "./record.js";

/** V8 writes `at name (file:1:2)` or `at file:1:2`; Firefox and Safari write `name@file:1:2`. */
const framePattern = /^(?: +at (?:async )?(?:(.*?) \()?|(.*?)@)(.*):(\d+):(\d+)\)?$/gm;

export function parseStack({ stack }: Error): StackFrame[] {
  return [...`${stack}`.matchAll(framePattern)].map((match) => ({
    function: match[1] || match[2] || "<anonymous>",
    file: match[3]!,
    line: +match[4]!,
    column: +match[5]!,
  }));
}

/** `function[file:line]`, with the file's name alone. */
export function describeFrame(frame: StackFrame): string {
  return `${frame.function}[${frame.file.replace(/\?.*|[^?]*[/\\]/g, "")}:${frame.line}]`;
}
