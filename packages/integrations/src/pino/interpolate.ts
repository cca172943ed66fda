import { isError } from "@daybook/core";

/** A message with its placeholders filled in, and the values that had none. */
export interface Interpolated {
  readonly text: string;
  readonly unused: readonly unknown[];
}

/**
 * Fills in `%s`, `%d`, `%f`, `%i`, `%j`, `%o` and `%O` as pino does. A placeholder that is unknown,
 * or whose value is missing, stays as written, and `%%` is `%` only when there are values.
 */
export function interpolate(
  format: string,
  values: readonly unknown[],
  toJson: (value: unknown) => string,
): Interpolated {
  if (values.length === 0) return { text: format, unused: values };
  const waiting = [...values];
  const passedOver: unknown[] = [];
  const text = format.replace(/%(.)/gs, (placeholder, letter: string) => {
    if (letter === "%") return "%";
    if (waiting.length === 0) return placeholder;
    const value = waiting.shift();
    const shown = show(letter, value, toJson);
    if (shown === undefined) passedOver.push(value);
    return shown ?? placeholder;
  });
  return { text, unused: [...passedOver, ...waiting] };
}

function show(letter: string, value: unknown, toJson: (value: unknown) => string) {
  try {
    if (letter === "s") return isError(value) ? showError(value, toJson) : String(value);
    if ("dfi".includes(letter) && value !== null && value !== undefined) {
      return String(letter === "i" ? Math.floor(Number(value)) : Number(value));
    }
  } catch {
    // Such as an object with no prototype. A log call must not throw for it.
    return toJson(value);
  }
  if (!"joO".includes(letter) || value === undefined) return undefined;
  if (typeof value === "function") return value.name || "<anonymous>";
  return typeof value === "string" ? `'${value}'` : toJson(value);
}

/** An error as text, with its message as a record would have it, without secrets. */
function showError(error: Error, toJson: (value: unknown) => string): string {
  const { message } = JSON.parse(toJson(error)) as { message: string };
  return String(error).replace(error.message, () => message);
}
