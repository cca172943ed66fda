import type { Entry } from "../log/lines.js";
import { entryId } from "../log/lines.js";
import type { OperationName } from "../state/operation.js";
import { decodeValue } from "../values/decode.js";

export interface DictOperation {
  readonly op: OperationName;
  readonly path: readonly unknown[];
  /** What was set, pushed, popped from a Set, spliced in or added. */
  readonly value?: unknown;
  /** Where a splice starts, and how much it removes. */
  readonly start?: number;
  readonly count?: number;
}

/** One write or transaction: when, who and what. */
export interface DictEntry {
  readonly id: string;
  /** By the writer's clock, which has no say in the order. */
  readonly timestamp: Date;
  /** The open instance that wrote it. */
  readonly writer: string;
  /** Who pushed it, as the server's `authorize` named them. */
  readonly user?: string;
  readonly operations: readonly DictOperation[];
}

/** An entry that had no effect: it no longer applied, or the server rejected it. */
export interface FailedEntry extends DictEntry {
  readonly reason: string;
}

export function describeEntry(entry: Entry): DictEntry {
  const { writer, user, time, ops } = entry;
  const operations = ops.map(({ op, path, value, start, count }) => ({
    op,
    path: decodeValue(path) as unknown[],
    ...(value !== undefined && { value: decodeValue(value) }),
    ...(op === "splice" && { start, count }),
  }));
  return {
    id: entryId(entry),
    timestamp: new Date(time),
    writer,
    ...(user !== undefined && { user }),
    operations,
  };
}

export function describeFailure(entry: Entry, reason: string): FailedEntry {
  return { ...describeEntry(entry), reason };
}
