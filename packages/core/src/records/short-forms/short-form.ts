// Requests, sockets, events and the like reach half the program, secrets included, or else show
// nothing at all. Each has a short form. They are known by their shapes, so that no library is
// imported and every realm's and version's objects are recognised.
import { redactedMarker } from "../redaction.js";
import { truncate } from "../text.js";

/** An object whose shape is being guessed at. */
export type Unknown = Readonly<Record<string, unknown>>;

/** What to log in an object's place. */
export type ShortForm = Unknown | string;

/** How to log an error that carries a request with it. */
export interface ErrorForm {
  /** The error's own fields that are left out. */
  readonly omit: readonly string[];
  /** What stands in their place. */
  readonly fields: Unknown;
  /** Texts to hide in the message and the stack. */
  readonly secrets?: readonly unknown[];
  /** Set if the error's `toJSON` is its library's, which knows nothing of fields added since. */
  readonly ignoresToJson?: boolean;
}

const maxUrlLength = 200;
/** A shorter text would be found by chance, in line numbers and inside words. */
const shortestSecret = 4;

/** A URL or a path, without the credentials, query and fragment where secrets travel. */
export function shortUrl(url: unknown): string | undefined {
  const text = (url as URL | undefined)?.href ?? url;
  if (typeof text !== "string" || !text) return undefined;
  return truncate(
    text.replace(/[?#].*/s, "").replace(/^([a-z]*:?\/\/)[^/]*@/i, "$1"),
    maxUrlLength,
  );
}

/** Hides the passwords of URLs in a text, and the given secrets. */
export function withoutSecrets(text: string, secrets: readonly unknown[] = []): string {
  let safe = text;
  for (const secret of secrets) {
    if (typeof secret === "string" && secret.length >= shortestSecret) {
      safe = safe.replaceAll(secret, redactedMarker);
    }
  }
  return safe.includes("@")
    ? safe.replace(/(:\/\/[^\s/:]{0,256}:)[^\s/]{1,512}@/g, `$1${redactedMarker}@`)
    : safe;
}

/** The values of the headers that carry credentials, each without a scheme such as `Bearer`. */
export function secretsAmong(headers: unknown): string[] {
  return Object.entries(headers ?? {})
    .filter(([name]) => /auth|cookie|key|token|secret/i.test(name))
    .map(([, value]) => String(value).replace(/^\w+ /, ""));
}
