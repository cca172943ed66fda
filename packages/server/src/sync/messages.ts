// What a client may send, as docs/protocol.md describes it.
import { decodeValue, maximumDepth, protocolVersion } from "@daybook/dict";
import type { Json } from "@daybook/core";
import { z } from "zod";
import { Refusal } from "../http/refusal.js";

const mostEntriesInPush = 10_000;

const count = z.int().nonnegative();
const ids = z.array(count);

const pullSchema = z.object({
  cursor: z.object({ epoch: z.string().max(256), position: count, last: count }),
  wait: z.number().nonnegative().optional(),
  snapshot: z.object({ position: count, offset: count }).optional(),
});

const entrySchema = z.object({
  writer: z.string().regex(/^[\w-]{1,64}$/),
  number: z.int().positive(),
  time: z.number(),
  // A bad operation rejects its own entry, and must not block the writer's queue.
  ops: z.array(z.unknown()),
  resumes: z.boolean().optional(),
  rejected: z.string().max(1000).optional(),
});

const pushSchema = pullSchema.extend({
  user: z.string().optional(),
  // Counted first, so that a list of a million items is refused without a look at each.
  entries: z.array(z.unknown()).max(mostEntriesInPush).pipe(z.array(entrySchema)),
});

const operationSchema = z.strictObject({
  op: z.enum(["set", "ensure", "delete", "push", "pop", "splice", "increment"]),
  path: z.array(z.unknown()).min(1).max(maximumDepth),
  value: z.unknown().optional(),
  items: ids.optional(),
  ids: ids.optional(),
  start: count.optional(),
  count: count.optional(),
  removes: ids.optional(),
  after: count.optional(),
  expect: count.optional(),
  lists: z.array(z.tuple([z.array(z.union([z.string(), count])), ids])).optional(),
});

export type Pull = z.output<typeof pullSchema>;
export type Push = z.output<typeof pushSchema>;
export type SentEntry = z.output<typeof entrySchema>;

export function parsePull(body: unknown): Pull {
  checkProtocol(body);
  return pullSchema.parse(body);
}

export function parsePush(body: unknown): Push {
  checkProtocol(body);
  return pushSchema.parse(body);
}

function checkProtocol(body: unknown): void {
  if ((Object(body) as { protocol?: unknown }).protocol === protocolVersion) return;
  throw new Refusal(400, "protocol", `This server speaks sync protocol ${protocolVersion}.`);
}

/** Why every client could not apply and read these operations, if that is so. */
export function findMalformation(operations: readonly unknown[]): string | undefined {
  for (const operation of operations) {
    const { data, error } = operationSchema.safeParse(operation);
    if (error) return `It has a malformed operation: ${describeIssue(error)}`;
    try {
      decodeValue(data.path as Json);
      decodeValue((data.value ?? null) as Json);
    } catch (cause) {
      return `It has a malformed value: ${(cause as Error).message}`;
    }
  }
  return undefined;
}

export function describeIssue({ issues: [issue] }: z.ZodError): string {
  return `${z.core.toDotPath(issue!.path) || "the top level"}: ${issue!.message}`;
}
