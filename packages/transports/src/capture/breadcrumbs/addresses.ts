import { safeUrl } from "../../records/secrets.js";

/** A URL as a breadcrumb shows it: with no query, and with no origin if that is the page's own. */
export function showAddress(address: string): string {
  const url = resolveAddress(address);
  // A `data:` URL is a body, and a `mailto:` one is somebody's address.
  if (!/^(https?|file):$/.test(url.protocol) && !url.host) return url.protocol;
  const safe = safeUrl(url.href);
  return url.origin === location.origin ? safe.replace(url.origin, "") : safe;
}

export function resolveAddress(address: string): URL {
  return new URL(address, globalThis.document?.baseURI ?? location.href);
}

/** Takes the queries out of the URLs and paths in a text. */
export function withoutQueries(text: string): string {
  return text.replace(/[^\s"']+/g, (word) =>
    /[?#].*=|\/\/.*[?#@]/.test(word) ? safeUrl(word) : word,
  );
}
