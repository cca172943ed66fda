import type { Json } from "@daybook/core";

export const operationNames = [
  "set",
  "ensure",
  "delete",
  "push",
  "pop",
  "splice",
  "increment",
  "move",
  "migrate",
] as const;

export type OperationName = (typeof operationNames)[number];

/** The item ids of each array that was written to, with the stored keys that lead to it. */
export type ListIds = readonly (readonly [
  keys: readonly (string | number)[],
  ids: readonly number[],
])[];

/** One step of an entry, as the log holds it. docs/dict-format.md defines each field. */
export interface Operation {
  readonly op: OperationName;
  readonly path: readonly Json[];
  readonly value?: Json;
  /** The id of each array item that the path goes through. */
  readonly items?: readonly number[];
  /** The ids of the array items that it adds. */
  readonly ids?: readonly number[];
  readonly start?: number;
  /** How much a splice removes. In the undo of a move, it and `expect` are marks: see move-marks.ts. */
  readonly count?: number;
  /** The ids of the array items that a splice removes. */
  readonly removes?: readonly number[];
  /** The id of the array item that a splice inserts behind, or that a move ends behind. */
  readonly after?: number;
  /** The id of the array item that moves, and its indexes as its writer saw them. */
  readonly item?: number;
  readonly from?: number;
  readonly to?: number;
  /** The version of the state that a migration gives. */
  readonly version?: number;
  /** The fingerprint of what it replaces or removes. With any other there, it does not apply. */
  readonly expect?: number;
  /** The ids inside a value that an undo puts back. */
  readonly lists?: ListIds;
}

/** As the `expect` of an `ensure`, which only compares it with an absent value's 0. */
export const anyValue = 1;

/** Whether an operation only demands that its path exists. Users never see one. */
export function isGuard({ op, expect }: Operation): boolean {
  return op === "ensure" && expect === anyValue;
}

/** It leads an undo whose target's effect was compacted away unseen, and no release lets it pass. */
export const unknownUndoGuard: Operation = {
  op: "ensure",
  path: ["daybook:unknown-undo"],
  expect: anyValue,
};

/** Likewise, it leads an undo that would overwrite another's move: see move-marks.ts. */
export const movedGuard: Operation = { op: "ensure", path: ["daybook:moved"], expect: anyValue };

export const changedKey = "daybook:changed";

/** It leads an entry that is known to conflict with another's write at this path. */
export function changedGuard(path: readonly Json[]): Operation {
  return { op: "ensure", path: [changedKey, ...path], expect: anyValue };
}
