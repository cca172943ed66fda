// A service's own words for a refusal, fit to be reported: short, on one line, and without secrets.
import { cutText, redactedMarker } from "@daybook/core";
import { hideSecretsInText } from "../records/secrets.js";
import { parseReply } from "./parse-reply.js";

const maxReadLength = 8192;
const maxReasonLength = 400;
/** Anything shorter would be found in ordinary words. */
const shortestSecret = 4;

/** Where services keep their reason in JSON, in the order in which it reads well. */
const reasonKeys = [
  "status",
  "error",
  "errors",
  "title",
  "message",
  "msg",
  "error_description",
  "detail",
  "reason",
  "text",
];

/** `secrets` are the request's own, which a reply may repeat in whole or in part. */
export function readReason(text: string, secrets: readonly string[]): string {
  const words = /^\s*</.test(text) ? wordsOfPage(text) : wordsOfJson(parseReply({ text }));
  let reason = (words.join(": ") || text).slice(0, maxReadLength);
  const longestFirst = secrets.flatMap(spellings).sort((a, b) => b.length - a.length);
  for (const secret of longestFirst) {
    if (secret.length >= shortestSecret) reason = reason.replaceAll(secret, redactedMarker);
  }
  const oneLine = hideSecretsInText(reason).replace(/[\s\p{Cc}\p{Cf}\p{Cs}]+/gu, " ");
  return cutText(oneLine.trim(), maxReasonLength);
}

function wordsOfJson(data: unknown, depth = 0): string[] {
  if (typeof data === "string") return [data];
  if (typeof data !== "object" || !data || depth > 2) return [];
  const parts = Array.isArray(data)
    ? data.slice(0, 1)
    : reasonKeys.map((key) => (data as Record<string, unknown>)[key]);
  return parts.flatMap((part) => wordsOfJson(part, depth + 1));
}

/** The rest of a page may be a dump of the request. */
function wordsOfPage(html: string): string[] {
  const headings = html.slice(0, maxReadLength).matchAll(/<(?:title|h1)>([^<]+)/gi);
  const words = new Set(Array.from(headings, ([, heading]) => heading!));
  return words.size > 0 ? [...words] : ["(a web page)"];
}

function spellings(secret: string): string[] {
  try {
    return [secret, encodeURIComponent(secret), decodeURIComponent(secret)];
  } catch {
    return [secret];
  }
}

/** A webhook's URL is its credential, whether in the host, the path or the query. */
export function secretsOfUrl({ href, host, hostname, pathname, searchParams }: URL): string[] {
  const segments = pathname.split("/").filter((segment) => segment.length > shortestSecret);
  return [href, host, hostname, pathname, ...segments, ...searchParams.values()];
}

export function secretsOfHeaders(headers: Headers): string[] {
  return [...headers].flatMap(([name, value]) => {
    if (/^(content-(type|encoding)|accept)$/.test(name)) return [];
    const credential = value.replace(/^[a-z]+ /i, "");
    return [credential, ...(/^basic /i.test(value) ? partsOfBasic(credential) : [])];
  });
}

function partsOfBasic(credential: string): string[] {
  try {
    const bytes = Uint8Array.from(atob(credential), (character) => character.charCodeAt(0));
    return new TextDecoder().decode(bytes).split(/:(.*)/s);
  } catch {
    return [];
  }
}
