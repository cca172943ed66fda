// `(task) => ({ ...task, done: true })` means a write, which must not be lost without a word. Yet an
// arrow function returns whatever its last expression gave, as `(list) => list.splice(0, 1)` does.
import { isInside } from "../../is-inside.js";
import type { Session } from "./session.js";

/** Throws if the function's result can be meant as a new value for the copy's place. */
export function refuseReplacement(
  result: unknown,
  value: object,
  session: Session,
  hasChanged: boolean,
): void {
  const { exchanged } = session;
  if (typeof result !== "object" || !result || session.copyOf(result)) return;
  if (typeNameOf(result) !== typeNameOf(value)) return;
  if (Array.isArray(value) && exchanged.size + Number(hasChanged) > 0) {
    if (isLoopResult(result as unknown[], value, exchanged)) return;
  }
  // As from `(bytes) => bytes.subarray(2).fill(0)`.
  if (ArrayBuffer.isView(result) && result.buffer === (value as Uint8Array).buffer) return;
  if (isInside(result, exchanged)) return;
  throw new TypeError(
    "update's function returned a new value, which would be lost. Change the copy that it is given and return nothing, or use set.",
  );
}

function typeNameOf(value: object): unknown {
  return (Object.getPrototypeOf(value) as object | null)?.constructor?.name ?? "Object";
}

/** As from `(tasks) => tasks.map((task) => task.visits++)`, which holds no new item. */
function isLoopResult(result: unknown[], items: unknown[], exchanged: Set<unknown>): boolean {
  const isByProduct = (part: unknown, index: number) =>
    exchanged.has(part) || (Object(part) !== part && typeof part !== typeof items[index]);
  if (result.length !== items.length) return false;
  return result.every((part, index) => part === items[index]) || result.every(isByProduct);
}
