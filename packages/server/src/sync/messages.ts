// What a client may send, as docs/protocol.md describes it.
import { mostWatchedDicts, protocolVersion } from "@daybook/sync/protocol";
import { z } from "zod";
import { Refusal } from "../http/refusal.js";

const mostEntriesInPush = 10_000;
/** Each segment of a path may make a container, or open one, for a few bytes of the request. */
const mostPathSegments = 2 ** 20;

const count = z.int().nonnegative();
const id = z.string().regex(/^[\w-]{1,64}$/);
const cursor = z.object({ epoch: z.string().max(256), position: count, last: count });
/** Released clients send none. */
const format = z.int().positive().optional();

/** Counted first, so that a list of a million items is refused without a look at each. */
function listOf<Item extends z.ZodType>(item: Item, most: number) {
  return z
    .array(z.unknown())
    .max(most)
    .pipe(z.array(item) as z.ZodType<z.output<Item>[], unknown[]>);
}

const pullSchema = z.object({
  format,
  cursor,
  wait: z.number().nonnegative().optional(),
  snapshot: z.object({ position: count, offset: count, tag: count.optional() }).optional(),
  part: count.optional(),
  limit: z.number().positive().optional(),
  history: z.boolean().optional(),
  listener: id.optional(),
});

const entrySchema = z.object({
  writer: z.string().regex(/^[\w-]{1,64}(-restored)?$/),
  number: z.int().positive(),
  time: z.number(),
  version: z.int().min(2).optional(),
  // A bad operation rejects its own entry, and must not block the writer's queue.
  ops: z.array(z.unknown()),
  resumes: z.boolean().optional(),
  rejected: z.string().max(1000).optional(),
  isDefault: z.boolean().optional(),
  merges: z.boolean().optional(),
});

const pushFields = pullSchema.extend({
  user: z.string().optional(),
  author: z.string().optional(),
  brief: z.boolean().optional(),
});

const pushSchema = pushFields.extend({ entries: listOf(entrySchema, mostEntriesInPush) });

const uploadSchema = pushFields.extend({
  upload: z.object({ id, offset: count, length: count, text: z.string().min(1) }),
});

const watchedSchema = z.object({ name: z.string(), cursor, listener: id.optional() });

const watchSchema = z.object({
  format,
  wait: z.number().nonnegative(),
  dicts: listOf(watchedSchema, mostWatchedDicts).refine(
    (dicts) => dicts.length > 0,
    "It is empty.",
  ),
});

export type Pull = z.output<typeof pullSchema>;
export type Push = z.output<typeof pushSchema>;
export type Upload = z.output<typeof uploadSchema>;
export type Watch = z.output<typeof watchSchema>;
export type SentEntry = z.output<typeof entrySchema>;

export function parsePull(body: unknown): Pull {
  checkProtocol(body);
  return pullSchema.parse(body);
}

export function parsePush(body: unknown): Push {
  checkProtocol(body);
  const push = pushSchema.parse(body);
  let segments = 0;
  for (const { ops } of push.entries) segments += countPathSegments(ops);
  if (segments <= mostPathSegments) return push;
  throw new Refusal(413, "too-large", `A push's paths may have ${mostPathSegments} keys in all.`);
}

export function parseUpload(body: unknown): Upload {
  checkProtocol(body);
  return uploadSchema.parse(body);
}

export function parseWatch(body: unknown): Watch {
  checkProtocol(body);
  return watchSchema.parse(body);
}

export function isLoneMigration({ entries }: Push): boolean {
  const operations = entries.length === 1 ? entries[0]!.ops : [];
  return operations.length === 1 && (Object(operations[0]) as { op?: unknown }).op === "migrate";
}

function countPathSegments(operations: readonly unknown[]): number {
  let segments = 0;
  for (const operation of operations) {
    const path = (operation as { path?: unknown } | null)?.path;
    if (Array.isArray(path)) segments += path.length;
  }
  return segments;
}

function checkProtocol(body: unknown): void {
  if ((Object(body) as { protocol?: unknown }).protocol === protocolVersion) return;
  throw new Refusal(400, "protocol", `This server speaks sync protocol ${protocolVersion}.`);
}

export function describeIssue({ issues: [issue] }: z.ZodError): string {
  return `${z.core.toDotPath(issue!.path) || "the top level"}: ${issue!.message}`;
}
