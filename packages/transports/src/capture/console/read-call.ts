import { isError } from "@daybook/core";

/** A call of the console, with its objects kept out of its text so that redaction can find keys. */
export interface ConsoleCall {
  readonly text: string;
  /** The first error among the arguments. */
  readonly error?: Error;
  /** The other objects, in order. */
  readonly objects: readonly unknown[];
}

const placeholder = /%[sdifoOjc%]/g;

/** Reads the arguments as the console does: the first may be a format for those that follow. */
export function readCall(parameters: readonly unknown[]): ConsoleCall {
  const error = parameters.find(isError);
  const objects = parameters.filter((parameter) => isObject(parameter) && parameter !== error);
  const [format, ...unused] = parameters;
  const isFormat = typeof format === "string" && unused.length > 0;

  function fill(mark: string): string {
    if (mark === "%%") return "%";
    if (unused.length === 0) return mark;
    return substitute(mark, unused.shift());
  }
  const start = isFormat ? format.replace(placeholder, fill) : format;
  const words = [start, ...unused].filter((word) => !isObject(word) || word === error);
  return { text: parameters.length > 0 ? words.map(spell).join(" ") : "", error, objects };
}

function substitute(mark: string, value: unknown): string {
  if (mark === "%c") return "";
  const text = spell(value);
  if (mark === "%d" || mark === "%f") return String(Number.parseFloat(text));
  return mark === "%i" ? String(Number.parseInt(text)) : text;
}

function spell(value: unknown): string {
  if (isError(value)) return value.message;
  if (!isObject(value)) return String(value);
  return Array.isArray(value) ? "[…]" : "{…}";
}

function isObject(value: unknown): boolean {
  return Object(value) === value;
}
