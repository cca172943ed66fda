import { escapeUnits } from "../escapes.js";

/** SQL with its values written into it, except for bytes, which each dialect sends in its own way. */
export type Sql = readonly (string | Uint8Array)[];

type Value = string | number | Uint8Array | Sql | undefined;

/**
 * Text is stored as printable ASCII, which every encoding of a database keeps exactly. No quote,
 * backslash or tilde is left in it.
 */
const escapeText = (text: string) => escapeUnits(text, /[^ -}]|['\\%]/g);

/** SQL from the driver's own text, never from a user's. */
export const raw = (text: string): Sql => [text];

function toSql(value: Value): Sql {
  if (value === undefined) return raw("NULL");
  if (typeof value === "string") return raw(`'${escapeText(value)}'`);
  if (typeof value === "number") return raw(String(value));
  return value instanceof Uint8Array ? [value] : value;
}

export function sql(texts: TemplateStringsArray, ...values: Value[]): Sql {
  const parts: (string | Uint8Array)[] = [texts[0]!];
  for (const [index, value] of values.entries()) {
    for (const part of toSql(value)) parts.push(part);
    parts.push(texts[index + 1]!);
  }
  return parts;
}

export function commaSeparated(values: readonly Value[]): Sql {
  const parts: (string | Uint8Array)[] = [];
  for (const [index, value] of values.entries()) {
    if (index > 0) parts.push(", ");
    for (const part of toSql(value)) parts.push(part);
  }
  return parts;
}

/** Checks what a caller gave, since an array would pass for SQL. */
export function checkPosition(position: number): number {
  if (Number.isSafeInteger(position)) return position;
  throw new TypeError(`A position in a log must be a whole number, not ${String(position)}.`);
}

export function checkId(id: string): string {
  if (typeof id === "string") return id;
  throw new TypeError("A log's id must be a string.");
}
