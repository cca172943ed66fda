// Ways to ask about a user's value that never throw.
import { cutText, maxShortTextLength } from "./text.js";

/** The built-in kind of a value, such as "Map", in any realm. A class of the user's is "Object". */
export function kindOf(value: unknown): string {
  try {
    // The usual case, at a fraction of the cost.
    if ((value as object | undefined)?.constructor === Object) return "Object";
    const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
    return value instanceof Error || kind === "DOMException" ? "Error" : kind;
  } catch {
    return "";
  }
}

/** Sees errors from other realms too. */
export function isError(value: unknown): value is Error {
  return kindOf(value) === "Error";
}

/** What a function returns, or a marker if it throws. Anything else stands for itself. */
export function evaluate(lazy: unknown): unknown {
  try {
    return typeof lazy === "function" ? (lazy as () => unknown)() : lazy;
  } catch (failure) {
    return describeFailure(failure);
  }
}

/** The marker that stands for a value whose reading threw. */
export function describeFailure(failure: unknown): string {
  try {
    return cutText(`[unreadable: ${String(failure)}]`, maxShortTextLength);
  } catch {
    return "[unreadable]";
  }
}
