import type { Json } from "@daybook/core";
import {
  checkValue,
  maximumDepth,
  messageOf,
  operationNames,
  versionOf,
  type Entry,
} from "@daybook/replica";
import { z } from "zod";
import { describeIssue } from "../messages.js";

const count = z.int().nonnegative();

/** A check on each item in turn would describe every one of a million bad ones. */
function listWhere(isItem: (item: unknown) => boolean, expected: string) {
  return z.custom((list) => Array.isArray(list) && list.every(isItem), `expected ${expected}`);
}

const isCount = (item: unknown) => Number.isSafeInteger(item) && (item as number) >= 0;
const isKey = (item: unknown) => typeof item === "string" || isCount(item);

function isListIds(item: unknown): boolean {
  if (!Array.isArray(item) || item.length !== 2) return false;
  const [keys, ids] = item as unknown[];
  return Array.isArray(keys) && keys.every(isKey) && Array.isArray(ids) && ids.every(isCount);
}

const ids = listWhere(isCount, "a list of ids");

const operationSchema = z.strictObject({
  op: z.enum(operationNames).exclude(["migrate"]),
  path: z.array(z.unknown()).min(1).max(maximumDepth),
  value: z.unknown().optional(),
  items: ids.optional(),
  ids: ids.optional(),
  start: count.optional(),
  count: count.optional(),
  removes: ids.optional(),
  after: count.optional(),
  item: count.optional(),
  from: count.optional(),
  to: count.optional(),
  expect: count.optional(),
  lists: listWhere(isListIds, "pairs of keys and ids").optional(),
});

/** It must say which state it was computed from, or it could erase writes that it has not seen. */
function migrationSchema(from: number) {
  return z.strictObject({
    op: z.literal("migrate"),
    path: z.tuple([]),
    value: z.unknown(),
    version: z.int().gt(from),
    expect: count,
  });
}

/** Why every client could not apply and read an entry's operations, if that is so. */
export function findMalformation(entry: Pick<Entry, "ops" | "version">): string | undefined {
  const isMigration = entry.ops.length === 1 && entry.ops[0]?.op === "migrate";
  const schema = isMigration ? migrationSchema(versionOf(entry)) : operationSchema;
  for (const operation of entry.ops) {
    const { data, error } = schema.safeParse(operation);
    if (error) return `It has a malformed operation: ${describeIssue(error)}`;
    try {
      checkValue(data.path as Json);
      checkValue((data.value ?? null) as Json);
    } catch (cause) {
      return `It has a malformed value: ${messageOf(cause)}`;
    }
  }
  return undefined;
}
