import { cutText, type Json } from "@daybook/core";
import { byteLength } from "../http/byte-length.js";

const shortestText = 64;

/**
 * JSON text of at most `maxBytes`, if its outermost keys leave room for that. Long texts and wide
 * or deep collections are cut ever shorter until it fits, so that small fields stay whole.
 */
export function fitJson(data: unknown, maxBytes: number): string {
  const whole = JSON.stringify(data);
  let text = whole;
  // A UTF-16 unit takes three bytes at most.
  const fits = () => text.length * 3 <= maxBytes || byteLength(text) <= maxBytes;
  for (let limit = maxBytes; !fits() && limit >= 1; limit = Math.floor(limit * 0.6)) {
    text = JSON.stringify(cut(JSON.parse(whole) as Json, limit, 0));
  }
  return text;
}

function cut(data: Json, limit: number, depth: number): Json {
  if (typeof data === "string") return wellFormed(cutText(data, Math.max(limit, shortestText)));
  if (typeof data !== "object" || !data) return data;
  if (depth > limit + 1) return "[cut]";
  const entries: [string, Json][] = Object.entries(data);
  const kept = entries
    .slice(0, depth ? limit + 2 : Infinity)
    .map(([key, item]) => [cut(key, limit, 0), cut(item, limit, depth + 1)] as [string, Json]);
  const left = entries.length - kept.length;
  if (left) kept.push(["…", `[cut ${left} more]`]);
  return Array.isArray(data) ? kept.map(([, item]) => item) : Object.fromEntries(kept);
}

/** Half of a surrogate pair is no character, and services that insist on UTF-8 refuse it. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, "\ufffd");
}
