import type { JsonObject } from "@daybook/core";

/** A string, which is passed over, or what JSON forbids and yet logs hold. */
const stringOrSlip = /"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)|(,)\s*(?=[}\]])/g;

/** The object on a line, which may end in a comma as an array's item does, or else undefined. */
export function parseJsonObject(line: string): JsonObject | undefined {
  // A failed parse costs a hundred times this test.
  return /^\s*\{/.test(line) ? (parseLoosely(line) as JsonObject | undefined) : undefined;
}

/** The items of an array of objects that stands on one line, or else undefined. */
export function parseJsonArray(line: string): unknown[] | undefined {
  return /^\s*\[\s*\{/.test(line) ? (parseLoosely(line) as unknown[] | undefined) : undefined;
}

function parseLoosely(line: string): unknown {
  const text = line.trim().replace(/,$/, "");
  try {
    return JSON.parse(text);
  } catch {
    return parseMended(text);
  }
}

/** Python writes NaN and Infinity bare, and a template may leave a comma after its last field. */
function parseMended(text: string): unknown {
  try {
    return JSON.parse(
      text.replace(stringOrSlip, (found, number?: string, comma?: string) => {
        if (number) return `"${number}"`;
        return comma ? "" : found;
      }),
    );
  } catch {
    return undefined;
  }
}
