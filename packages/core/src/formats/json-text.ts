// JSON text for snapshots. For the small values that records hold, this beats JSON.stringify, whose
// cost is mostly in getting started.
import type { Json, JsonObject } from "../json.js";
import { escapeControls } from "./escape.js";

const needsEscaping = /[^ !#-[\]-~]/;
const needsMoreThanJsonDoes = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/;
const maxCachedKeys = 2000;
const quotedKeys = /* @__PURE__ */ new Map<string, string>();

export function quote(text: string): string {
  return needsEscaping.test(text) ? stringify(text) : `"${text}"`;
}

/** JSON.stringify, and then the terminal codes and line separators that it lets through. */
export function stringify(data: unknown): string {
  const text = JSON.stringify(data);
  return needsMoreThanJsonDoes.test(text) ? escapeControls(text) : text;
}

/** `"key":`. Programs use few keys, again and again. */
export function quoteKey(key: string): string {
  let quoted = quotedKeys.get(key);
  if (quoted === undefined) {
    if (quotedKeys.size >= maxCachedKeys) quotedKeys.clear();
    quotedKeys.set(key, (quoted = [quote(key), ":"].join("")));
  }
  return quoted;
}

export function toJsonText(data: Json | undefined): string {
  if (typeof data === "string") return quote(data);
  if (typeof data === "number") return Number.isFinite(data) ? `${data}` : "null";
  if (typeof data === "boolean") return data ? "true" : "false";
  if (data == null) return "null";
  if (data.constructor === Object) return `{${toJsonMembers(data as JsonObject)}}`;
  if (!Array.isArray(data)) return stringify(data);
  let text = "";
  for (const item of data as Json[]) text += text ? `,${toJsonText(item)}` : toJsonText(item);
  return `[${text}]`;
}

/** An object's text without its braces. */
export function toJsonMembers(data: JsonObject): string {
  let text = "";
  for (const key of Object.keys(data)) {
    const item = data[key];
    if (item !== undefined) text += (text && ",") + quoteKey(key) + toJsonText(item);
  }
  return text;
}
