import type { Json } from "@daybook/core";
import { fingerprint } from "../values/compare.js";
import type { Operation } from "./operation.js";

/** What takes one change back, as plain data that holds nothing of the tree. */
export interface Inverse {
  readonly operation: Operation;
  /** What must still be there. It is hashed only if the undo is made, which few are. */
  readonly expects?: { readonly value: Json | undefined };
}

export function toOperation({ operation, expects }: Inverse): Operation {
  return expects ? { ...operation, expect: fingerprint(expects.value) } : operation;
}
