import type { Json } from "@daybook/core";
import {
  decodeValue,
  encodeValue,
  isSameJson,
  toJson,
  type TreeNode,
} from "@daybook/replica/internal";
import { Draft, type Session } from "./draft.js";
import type { Plan } from "./plan.js";

/** A real copy, which is compared afterwards: for a Date, binary data, a class instance or a cycle. */
export class LeafDraft extends Draft {
  readonly value: unknown;

  constructor(session: Session, source: TreeNode, path: Json[]) {
    super(session, toJson(source), path);
    this.value = this.#decode();
  }

  #decode(): unknown {
    return decodeValue(this.source as Json, this.session.superjson);
  }

  plan(plan: Plan): void {
    const encode = (value: unknown) => encodeValue(value, this.path, this.session.superjson);
    const json = encode(this.value);
    // This program may spell an untouched value otherwise than the one that stored it.
    if (isSameJson(json, this.source as Json) || isSameJson(json, encode(this.#decode()))) return;
    this.planReplacement(plan, this.value);
  }
}
