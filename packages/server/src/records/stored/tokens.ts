// What the index holds of a record: each short value in it, under whatever key, and each word that
// stands before an `=` in its text. A search works out which of these a match must have.
import type { LogRecord } from "@daybook/core";

const longestValue = 100;
const longestWord = 8;

export function addTokens(record: LogRecord, tokens: Set<string>): void {
  // The timestamp has no members, so it adds nothing.
  const add = (data: unknown): void => {
    if (typeof data === "object" && data) return Object.values(data).forEach(add);
    const token = valueToken(data);
    if (token !== undefined) tokens.add(token);
    if (typeof data !== "string" || !data.includes("=")) return;
    const text = data.toLowerCase();
    for (let at = text.indexOf("="); at >= 0; at = text.indexOf("=", at + 1)) {
      tokens.add(keyToken(text.slice(Math.max(at - longestWord, 0), at)));
    }
  };
  add(record);
}

/** Undefined for what the index leaves out. A number and its text have one token. */
export function valueToken(data: unknown): string | undefined {
  if (typeof data === "string") return data.length <= longestValue ? data : undefined;
  const isScalar = data === null || typeof data === "boolean" || Number.isFinite(data);
  return isScalar ? JSON.stringify(data) : undefined;
}

/** Stands for `key=` in a text. The key is in lower case. */
export function keyToken(key: string): string {
  return `${/\w*$/.exec(key.slice(-longestWord))![0]}=`;
}
