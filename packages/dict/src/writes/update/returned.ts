// `(task) => ({ ...task, done: true })` means a write, which must not be lost without a word. Yet an
// arrow function returns whatever its last expression gave, as `(list) => list.splice(0, 1)` does.
import { isPlainObject } from "@daybook/replica/internal";
import type { Session } from "./session.js";

/** Throws if the function's result looks like a new value for the copy's place. */
export function refuseReplacement(
  result: unknown,
  value: object,
  session: Session,
  hasChanged: boolean,
): void {
  if (typeof result !== "object" || !result || session.copyOf(result)) return;
  const isSameKind =
    Object.getPrototypeOf(result) === Object.getPrototypeOf(value) ||
    (Array.isArray(value) && Array.isArray(result)) ||
    (isPlainObject(value) && isPlainObject(result));
  if (!isSameKind) return;
  const wasWrittenTo = hasChanged || session.exchanged.size > 0;
  if (wasWrittenTo && (isLoopResult(result, value, session) || isPartOfChange(result, session)))
    return;
  throw new TypeError(
    "update's function returned a new value, which would be lost. Change the copy that it is given and return nothing, or use set.",
  );
}

/** As from `(tasks) => tasks.map((task) => (task.done = true))`, which holds nothing new. */
function isLoopResult(result: object, value: object, { exchanged }: Session): boolean {
  if (!Array.isArray(result) || result.length !== (value as unknown[]).length) return false;
  const items = value as unknown[];
  const isKnown = (item: unknown) => item === undefined || exchanged.has(item);
  return result.every((item, index) => item === items[index]) || result.every(isKnown);
}

/** Whether it went into the copy or came out of it, or lies within something that did. */
function isPartOfChange(result: object, session: Session): boolean {
  const reached = new Set([...session.exchanged, ...session.leaves.keys()]);
  for (const part of reached) {
    if (part === result) return true;
    if (ArrayBuffer.isView(part)) {
      if (part.buffer === (result as ArrayBufferView).buffer) return true;
    } else if (typeof part === "object" && part) {
      const children =
        part instanceof Map || part instanceof Set ? part.values() : Object.values(part);
      for (const child of children) reached.add(child);
    }
  }
  return false;
}
