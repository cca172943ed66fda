// The language of the inspector's filter: words, "phrases" and key=value, each reversed by a `-`.
import type { LogRecord } from "@daybook/core";
import { keyToken, valueToken } from "../stored/tokens.js";

/** One thing that a record must meet. The hints let most records be refused without being parsed. */
export interface Condition {
  readonly test: (record: LogRecord, text: () => string) => boolean;
  /** The index has one of these for every match. */
  readonly tokens?: readonly string[];
  /** Every match holds one of these in one of its values, in some letter case. */
  readonly texts?: readonly string[];
}

const quoted = String.raw`"(?:[^"\\]|\\.)*"?`;
// The key's quotes are closed, so that a phrase with an `=` in it is not taken for a key.
const termPattern = new RegExp(
  String.raw`(-?)(?:([^\s="]+|"(?:[^"\\]|\\.)*")=)?(${quoted}|\S+)`,
  "g",
);

export function parseTerms(text: string): Condition[] {
  return Array.from(text.matchAll(termPattern), ([, minus, key, value]): Condition => {
    const term = key ? pairTerm(unquote(key), unquote(value!)) : phraseTerm(unquote(value!));
    return minus ? { test: (record, text) => !term.test(record, text) } : term;
  });
}

/** What words and phrases are looked for in. */
export function searchedText({ name, message, topic, tags, value, error }: LogRecord): string {
  const textsIn = (data: unknown): string => {
    if (typeof data === "object" && data) return Object.values(data).map(textsIn).join("\n");
    return typeof data === "string" ? data : (JSON.stringify(data) ?? "");
  };
  return textsIn([name, message, topic, tags, value, error]).toLowerCase();
}

function unquote(text: string): string {
  if (!text.startsWith('"')) return text;
  try {
    return JSON.parse(text) as string;
  } catch {
    // A phrase that is still being typed, or a Windows path.
    return text.replace(/^"|"$/g, "");
  }
}

function phraseTerm(phrase: string): Condition {
  const wanted = phrase.toLowerCase();
  return { test: (_record, text) => text().includes(wanted), texts: [phrase] };
}

/** A field or tag with that value, or else those very words, as a message or a URL may hold them. */
function pairTerm(key: string, value: string): Condition {
  const field = fieldTerm(key, value);
  if (key.startsWith("tags.")) return field;
  const phrase = `${key}=${value}`.toLowerCase();
  return {
    test: (record, text) => field.test(record, text) || holdsWhole(text(), phrase),
    tokens: field.tokens && [...field.tokens, keyToken(key.toLowerCase())],
    texts: field.texts,
  };
}

function fieldTerm(key: string, value: string): Condition {
  const texts = [value];
  if (key === "name") return { test: ({ name }) => `${name}.`.startsWith(`${value}.`), texts };
  if (key === "level") return { test: ({ level }) => level === value.toLowerCase(), texts };
  if (key === "timestamp") return { test: ({ timestamp }) => timestamp.toISOString() === value };
  const isWanted = (found: unknown) =>
    (typeof found === "string" ? found : JSON.stringify(found)) === value;
  const path = key === "msg" ? "message" : key;
  const test = (record: LogRecord) =>
    leadsTo(record, path, isWanted) || leadsTo(record.tags, path, isWanted);
  // It may be an object or a list, which the index knows only by its parts.
  if (/^[[{]/.test(value)) return { test };
  const token = valueToken(value);
  return { test, texts, tokens: token === undefined ? undefined : [token] };
}

/** A dot in a path may part two keys, or be part of one. */
function leadsTo(holder: unknown, path: string, isWanted: (found: unknown) => boolean): boolean {
  if (typeof holder !== "object" || !holder) return false;
  return Object.entries(holder).some(([key, data]) =>
    key === path
      ? isWanted(data)
      : path.startsWith(`${key}.`) && leadsTo(data, path.slice(key.length + 1), isWanted),
  );
}

/** `user=42` is not in `user=421`, nor in `superuser=42`. */
function holdsWhole(text: string, phrase: string): boolean {
  const isWithinWord = (at: number) => at > 0 && /^\w\w/.test(text.slice(at - 1, at + 1));
  for (let at = text.indexOf(phrase); at >= 0; at = text.indexOf(phrase, at + 1)) {
    if (!isWithinWord(at) && !isWithinWord(at + phrase.length)) return true;
  }
  return false;
}
