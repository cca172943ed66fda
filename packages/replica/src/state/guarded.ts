import { fingerprint } from "../values/compare.js";
import { isList } from "../values/encoded.js";
import type { Change } from "./changes.js";
import type { Operation } from "./operation.js";

/** The operation, made to apply only if it finds what it replaced the first time. */
export function guarded(operation: Operation, change: Change | undefined): Operation[] {
  const { op, path, items, removes } = operation;
  const replaces = op === "set" || op === "delete" || !!removes?.length;
  if (!change || !replaces || operation.expect !== undefined) return [operation];
  const inverse = change.invert(operation);
  const { value: replaced } = inverse.operation;
  if (op === "set" && change.path.length < path.length) {
    // It made its own path, which another write may have made since.
    const parent: Operation = { op: "ensure", path: path.slice(0, -1), items, value: {} };
    if (replaced === undefined) return [parent, { ...operation, expect: 0 }];
    const { value } = inverse.expects!;
    return [{ op, path: change.path, items, value, expect: fingerprint(replaced) }];
  }
  const isItem = op === "delete" && inverse.operation.op === "splice" && isList(replaced);
  return [{ ...operation, expect: fingerprint(isItem ? replaced[0] : replaced) }];
}
