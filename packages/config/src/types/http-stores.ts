import type { Handler, LogRecord } from "@daybook/core";
import { collectorHandler, otlpHandler, slackHandler, webhookHandler } from "@daybook/transports";
import {
  choice,
  count,
  data,
  duration,
  flag,
  flagOr,
  ignored,
  label,
  mapOf,
  size,
  text,
} from "../fields.js";
import { shaped, type Site } from "../site.js";
import type { Types } from "../typed.js";
import { authenticator } from "./authenticators.js";
import { scrubShape } from "./scrubbing.js";
import { storage } from "./storages.js";
import { storeShape, type Store } from "./store.js";

/** The keys of every store that delivers through an outbox. */
export function deliveryShape() {
  return {
    ...storeShape(),
    authenticator,
    outbox: (site: Site) => storage(site)?.made,
    outboxName: text(),
    maxRecords: count(),
    timeout: duration(),
    flushTimeout: duration(),
    maxBackoff: duration(),
    maxAttempts: ignored("a record is retried until it is accepted or refused"),
    ...scrubShape(),
  };
}

export function httpStoreTypes(): Types<Store> {
  const shape = { ...deliveryShape(), url, query: mapOf(label()), headers };
  const rules = { required: ["url"], aliases: { uri: "url" } } as const;
  const webhookShape = {
    method: choice("method", ["POST", "PUT", "PATCH"]),
    keyMap: mapOf(text()),
    useTags: flag(),
    data: data(),
    body: (site: Site) =>
      typeof site.value === "function"
        ? (site.value as (record: LogRecord) => unknown)
        : site.parse(data()),
    batch: flagOr(count()),
    gzip: flag(),
    maxBytes: size(),
  };
  const otlpShape = { serviceName: text(), resource: data(), gzip: flag() };
  return {
    webhook: shaped({ ...shape, ...webhookShape }, rules, posting(webhookHandler)),
    slack: shaped({ ...shape, context: count(0), spike: flag() }, rules, posting(slackHandler)),
    collector: shaped(shape, rules, posting(collectorHandler)),
    otlp: shaped({ ...shape, ...otlpShape }, rules, posting(otlpHandler)),
  };
}

function posting<Options extends { url: string | URL }>(make: (options: Options) => Handler) {
  return (settings: Options & { url: URL; query?: Record<string, string> }): Store => {
    const { url, query = {} } = settings;
    for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
    // The rest of a webhook's URL is often its credential.
    return { handler: make({ ...settings, query: undefined }), destination: url.origin };
  };
}

export function url(site: Site): URL | undefined {
  const given = site.value instanceof URL ? site.value.href : site.parse(text());
  if (given === undefined) return undefined;
  try {
    const parsed = new URL(given, globalThis.location?.href);
    if (given !== "" && /^https?:$/.test(parsed.protocol)) return parsed;
  } catch {
    // Its error quotes the URL.
  }
  return site.complain("Expected a URL that starts with https:// or http://.");
}

/** A header that `fetch` would refuse is found now, and not at every attempt to deliver. */
export function headers(site: Site): Record<string, string> {
  const given = mapOf(label())(site);
  for (const [name, value] of Object.entries(given)) {
    try {
      new Headers([[name, value]]);
    } catch {
      site.at(name).complain("This header's name or value has a character that HTTP forbids.");
    }
  }
  return given;
}
