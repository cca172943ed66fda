import type { Json } from "@daybook/core";
import type { ListIds } from "./snapshot.js";

export type OperationName = "set" | "ensure" | "delete" | "push" | "pop" | "splice" | "increment";

/** One step of an entry, as the log holds it. docs/dict-format.md defines each field. */
export interface Operation {
  op: OperationName;
  path: readonly Json[];
  value?: Json;
  /** The id of each array item that the path goes through. */
  items?: readonly number[];
  /** The ids of the array items that it adds. */
  ids?: readonly number[];
  start?: number;
  count?: number;
  /** The ids of the array items that a splice removes. */
  removes?: readonly number[];
  /** The id of the array item that a splice inserts behind. */
  after?: number;
  /** The fingerprint of what it replaces or removes. With any other there, it does not apply. */
  expect?: number;
  /** The ids inside a value that an undo puts back. */
  lists?: ListIds;
}
