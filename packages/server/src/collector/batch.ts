// What `collectorHandler` posts, and how each of its records becomes one of the server's.
import {
  findLevel,
  isLoggedError,
  isObject,
  textStart,
  type Json,
  type JsonObject,
  type LogRecord,
} from "@daybook/core";
import { collectorProtocol } from "@daybook/transports";
import { z } from "zod";
import { splitId } from "./seen-ids.js";

/** What the server knows of a batch's sender, as opposed to what the sender says. */
export interface Client {
  readonly user?: string;
  readonly origin?: string;
}

/** A logger takes a name of any length, so a long one is cut and not refused. */
const label = (limit: number) => z.string().overwrite((text) => textStart(text, limit));

const frame = z.object({
  function: z.string(),
  file: z.string(),
  line: z.number(),
  column: z.number().default(0),
});

const sentRecord = z.looseObject({
  id: z.string().min(1).max(64),
  timestamp: z.string().max(64).pipe(z.coerce.date()),
  level: label(64).min(1).toLowerCase(),
  levelnum: z.number().optional(),
  name: label(256),
  message: z.string(),
  topic: z.string().optional(),
  // Users' data is passed on as it was parsed: a copy made by zod would lose a `__proto__` key.
  value: z.custom<Json>().optional(),
  error: z.custom<LogRecord["error"]>(isLoggedError, "Expected a type and a message").optional(),
  tags: z.custom<JsonObject>(isObject, "Expected an object").optional(),
  hostname: label(256).default(""),
  pid: z.int().default(0),
  page: z.string().optional(),
  verbatim: z.boolean().optional(),
  // A record is worth more than its call stack, which may have been cut to fit.
  lookup: frame.optional().catch(undefined),
  stacktrace: z.array(frame).optional().catch(undefined),
});

export type SentRecord = z.output<typeof sentRecord>;

export const batchSchema = z.object({
  version: z.literal(collectorProtocol.version),
  /** By the sender's clock, in milliseconds. Without it, that clock cannot be checked. */
  sentAt: z.number().optional().catch(undefined),
  // Counted first, so that a list of a million items is refused without a look at each.
  records: z.array(z.unknown()).max(collectorProtocol.maxBatch).pipe(z.array(sentRecord)),
});

/** The record under `parent`'s name, if there is one, with a `client` tag that only the server can write. */
export function toClientRecord(
  sent: SentRecord,
  parent: string | undefined,
  client: Client,
): LogRecord {
  const { id, name, level, levelnum } = sent;
  const { user, origin } = client;
  const fields: Record<string, unknown> = {};
  const attributes: [string, unknown][] = [];
  for (const [key, data] of Object.entries(sent)) {
    if (data === undefined || key === "id") continue;
    if (Object.hasOwn(sentRecord.shape, key)) fields[key] = data;
    else attributes.push([key, data]);
  }
  return Object.assign(fields as unknown as LogRecord, {
    name: parent === undefined ? name : nameBelow(parent, name),
    levelnum: findLevel(level) ?? levelnum ?? findLevel("info")!,
    // Beside the standard fields, a client's own attributes could pass for the server's.
    tags: Object.fromEntries([
      ...attributes,
      ...Object.entries(sent.tags ?? {}),
      [
        "client",
        { session: splitId(id).session, ...(user && { user }), ...(origin && { origin }) },
      ],
    ]) as JsonObject,
  });
}

export function nameBelow(parent: string, name: string): string {
  return name === "root" || !name ? parent : `${parent}.${name}`;
}
