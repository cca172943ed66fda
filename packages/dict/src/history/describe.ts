import {
  decodeValue,
  entryId,
  isGuard,
  type Entry,
  type OperationName,
  type Superjson,
} from "@daybook/replica/internal";

export interface DictOperation {
  readonly op: OperationName;
  readonly path: readonly unknown[];
  /** What was set, pushed, popped from a Set, spliced in or added. */
  readonly value?: unknown;
  /** Where a splice starts, and how much it removes. */
  readonly start?: number;
  readonly count?: number;
  /** The indexes that a move goes between. */
  readonly from?: number;
  readonly to?: number;
  /** The version that a migration leads to. Its `value` is the whole new state. */
  readonly version?: number;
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

export function describeEntry(entry: Entry, superjson?: Superjson): DictEntry {
  const { writer, user, time, ops } = entry;
  const operations = ops
    .filter((operation) => !isGuard(operation))
    .map(({ op, path, value, start, count, from, to, version }) => ({
      op,
      path: decodeValue(path, superjson) as unknown[],
      ...(value !== undefined && { value: decodeValue(value, superjson) }),
      ...(op === "splice" && { start, count }),
      ...(op === "move" && { from, to }),
      ...(op === "migrate" && { version }),
    }));
  return {
    id: entryId(entry),
    timestamp: new Date(time),
    writer,
    ...(user !== undefined && { user }),
    operations,
  };
}

export function describeFailure(entry: Entry, reason: string, superjson?: Superjson): FailedEntry {
  return { ...describeEntry(entry, superjson), reason };
}

type Failed = Entry & { readonly reason?: string };

const describedLists = /* @__PURE__ */ new WeakMap<readonly Failed[], readonly FailedEntry[]>();

/** The same array until a replica's list of failed writes changes. It only ever grows in place. */
export function describeFailures(
  entries: readonly Failed[],
  superjson?: Superjson,
): readonly FailedEntry[] {
  const known = describedLists.get(entries);
  if (known?.length === entries.length) return known;
  const described = entries.map(
    (entry, index) =>
      known?.[index] ?? describeFailure(entry, entry.rejected ?? entry.reason!, superjson),
  );
  describedLists.set(entries, described);
  return described;
}
