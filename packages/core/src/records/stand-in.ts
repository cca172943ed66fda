// What is logged in an object's place: what its author chose with `toJSON`, or its short form.
import { errorFormOf, plainShortFormOf, shortFormOf } from "#short-forms";
import { kindOf } from "./inspect.js";
import type { ErrorForm, Unknown } from "./short-forms/short-form.js";

/** What an object's `toJSON` returns, or its short form, or else the object itself. May throw. */
export function standInFor(value: object): unknown {
  const object = value as Unknown;
  if (hasToJson(object)) return object.toJSON();
  return (isPlain(object) ? plainShortFormOf(object) : shortFormOf(object)) ?? value;
}

/** In any realm. Any object may have a key named `constructor`, as got's requests do. */
function isPlain(object: object): boolean {
  if (object.constructor === Object) return true;
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function hasToJson(value: object): value is { toJSON(): unknown } {
  return typeof (value as Unknown).toJSON === "function";
}

/** How to log an error's own fields, if not as they are. It never throws. */
export function formOfError(error: Unknown): ErrorForm | undefined {
  try {
    return errorFormOf(error);
  } catch {
    // A getter that throws must not cost the error its message and stack.
    return { omit: ["config", "options"], fields: {} };
  }
}

/** What holds an error's own fields: the object that its `toJSON` returns, or else the error. */
export function ownFieldsOf(error: Unknown): Unknown {
  try {
    const chosen = hasToJson(error) && error.toJSON();
    return kindOf(chosen) === "Object" ? (chosen as Unknown) : error;
  } catch {
    // There is no telling which fields it would have hidden.
    return {};
  }
}
