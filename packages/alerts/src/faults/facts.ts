// What a record says of who met a fault, and where. A client's tags may have any shape and size.
import { isObject, type JsonObject, type LogRecord } from "@daybook/core";
import { spell } from "../text.js";
import { describeBrowser } from "./browser.js";

/** Each is empty if the record does not say. */
export interface Facts {
  readonly page: string;
  /** Only for a record that is not a page's. */
  readonly host: string;
  readonly release: string;
  readonly app: string;
  readonly environment: string;
  readonly browser: string;
  readonly user: string;
}

/** Tags that are shown in a place of their own, or that only serve grouping. */
const placedTags =
  /^(app|release|environment|userAgent|visitor|client|breadcrumbs|componentStack)$/;
const maxTags = 20;

/** The tag that a collector writes. */
export function clientOf({ tags }: LogRecord): JsonObject {
  return isObject(tags.client) ? tags.client : {};
}

/** The page load or process that a collector had the record from. Empty for a local record. */
export function sessionOf(record: LogRecord): string {
  return spell(clientOf(record).session, 64);
}

/** An API's records name a `user`. With neither tag, each page load or process counts once. */
export function visitorOf(record: LogRecord): string {
  return spell(record.tags.visitor, 64) || spell(record.tags.user, 200) || sessionOf(record);
}

/** Where a record comes from. Each is empty if the record does not say. */
export interface Scope {
  readonly app: string;
  readonly environment: string;
}

export function scopeOf({ tags }: LogRecord): Scope {
  return { app: spell(tags.app, 60), environment: spell(tags.environment, 60) };
}

/** Equal only for equal scopes. */
export function scopeKey({ app, environment }: Scope): string {
  return `${app.length} ${app}${environment}`;
}

/** Such as `shop, production`. Empty if it has neither. */
export function spellScope({ app, environment }: Scope): string {
  return [app, environment].filter(Boolean).join(", ");
}

export function isSameScope(a: Scope, b: Scope): boolean {
  return a.app === b.app && a.environment === b.environment;
}

export function releaseOf({ tags }: LogRecord): string {
  return spell(tags.release, 100);
}

export function readFacts(record: LogRecord & { readonly page?: string }): Facts {
  const { tags } = record;
  const page = spell(record.page, 300);
  return {
    page,
    host: page ? "" : spell(record.hostname, 100),
    release: releaseOf(record),
    ...scopeOf(record),
    browser: describeBrowser(spell(tags.userAgent, 400)),
    // The name that `authorize` gave outranks the one that the page claims.
    user: spell(clientOf(record).user ?? tags.user, 100),
  };
}

/** The topic, the value, and the tags that `readFacts` and the error do not show. */
export function otherFields(record: LogRecord, shownError: unknown): [string, string][] {
  const { topic, value, tags } = record;
  const isUserShown = clientOf(record).user === undefined;
  const rest = Object.entries(tags).filter(
    ([key, data]) =>
      !placedTags.test(key) && data !== shownError && !(key === "user" && isUserShown),
  );
  return [...Object.entries({ topic, value }), ...rest.slice(0, maxTags)]
    .map(([key, data]): [string, string] => [spell(key, 60), spell(data, 300)])
    .filter(([, text]) => text);
}
