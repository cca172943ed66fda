import { redactedMarker, type LogRecord } from "@daybook/core";
import { fieldTestFor, secretName } from "./secret-names.js";
import { jsonHiderFor } from "./secrets-in-json.js";

const isSecret = /* @__PURE__ */ fieldTestFor(secretName);

/** A stack frame's line and column are no value, as in `/reset-password:10:5`. */
const afterHeaderName = String.raw`:(?!\d+:\d)(?:[ \t]+"?)?`;

/**
 * Makes a function that hides what a text has under a name: in JSON, as a header, or as a query
 * parameter. Within a line, a bare `token:` is prose, as in "Unexpected token: }", unless it is
 * one of `neverProse`.
 */
export function textHiderFor(name: string, neverProse: string): (text: string) => string {
  const headerName = String.raw`(?:${neverProse}|(?:^[ \t]*\w*|[-_])${name})`;
  const headerLine = new RegExp(String.raw`(${headerName}${afterHeaderName})[^\r\n"]+`, "gim");
  // A number's groups are one value, or the rest of a card would no longer be known for one.
  const queryParameter = new RegExp(
    String.raw`(${name}=)(?:basic |bearer |(?:\d+[ \xa0](?=\d))*)[^\s&"]+`,
    "gi",
  );
  const hideInJson = jsonHiderFor(name);
  return (text) => [headerLine, queryParameter].reduce(hideMatches, hideInJson(text));
}

/** The pattern's one group is what stays, and the rest is the secret. */
function hideMatches(text: string, secret: RegExp): string {
  return text.replace(secret, `$1${redactedMarker}`);
}

const hideNamedSecrets = /* @__PURE__ */ textHiderFor(
  secretName,
  "authorization|cookie|(?:api|private).?key",
);

/** The secrets that are known without a name. */
const secretForms = [
  // A bearer token
  /(bearer (?=\S{12}))[^\s&"]+/gi,
  // A Slack webhook's path
  /(hooks\.slack(?:-gov)?\.com\/)[^\s&"]+/gi,
  // A Discord webhook's path
  /(discord(?:app)?\.com\/api\/(?:v\d+\/)?webhooks\/)[^\s&"]+/gi,
  // A password in a URL
  /(:\/\/[^\s/:]*:)[^\s/@]+(?:@[^\s/"]*)?(?=@)/g,
];

const urlInText = /https?:\/\/[^\s"]+/g;
/** In a stack frame, the line and column follow the whole URL, query and all. */
const framePosition = /(:\d+){2}\)?$/;
/** A hash router's path, up to its first parameter: `#/orders/7`, but not `#access_token=…`. */
const hashRoute = /^#!?(\/[^/?&#;=]*(?![^/?&#;]))+/;

/** Text without the secrets that can be told by their form. */
export function hideSecretsInText(text: string): string {
  return secretForms.reduce(hideMatches, hideNamedSecrets(text));
}

/** A URL, or a path, without its user, its query, or a fragment that is not a route. */
export function safeUrl(url: string): string {
  const address = url.replace(/[?#].*/s, "").replace(/^([^/]*\/\/)[^/]*@/, "$1");
  const fragmentAt = url.indexOf("#");
  const route = fragmentAt < 0 ? undefined : hashRoute.exec(url.slice(fragmentAt))?.[0];
  return address + (route ?? "");
}

/** The page's own URLs may hold its visitor's sign-in, under any name. */
function trimOwnUrls(text: string, origin: string): string {
  return text.replace(urlInText, (found) => {
    if (!found.startsWith(origin)) return found;
    const position = framePosition.exec(found)?.[0] ?? "";
    return safeUrl(found.slice(0, found.length - position.length)) + position;
  });
}

/** A copy that is fit to leave the machine. `hideFirst` sees each text while it is whole. */
export function hideSecrets(record: LogRecord, hideFirst?: (text: string) => string): LogRecord {
  const origin = globalThis.location?.origin;
  const text = JSON.stringify(record, function (this: unknown[], key, value: unknown) {
    // In a list of headers, such as Node's `rawHeaders`, a value follows its name.
    const label = Array.isArray(this) ? this[Number(key) - 1] : key;
    if (typeof label === "string" && isSecret(label, value)) return redactedMarker;
    if (typeof value !== "string") return value;
    const rest = hideFirst?.(value) ?? value;
    return hideSecretsInText(origin ? trimOwnUrls(rest, origin) : rest);
  });
  return { ...(JSON.parse(text) as LogRecord), timestamp: record.timestamp };
}
