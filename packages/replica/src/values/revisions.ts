// What is known about the JSON of large containers, so that a write to one child need not be
// followed by a look at all the others.
import type { Json } from "@daybook/core";
import { getOrInsert } from "../collections.js";

interface Facts {
  /** Stands for this JSON in the next revision's facts, which must not keep it in memory. */
  readonly token: symbol;
  /** The token of the JSON that it was revised from, and differs from. */
  readonly previous?: symbol;
  /** It is frozen, with nothing in it to decode. */
  isPlain?: true;
  /** If it was revised from plain JSON: all in it that may not be plain. */
  changed?: readonly Json[];
}

const known = /* @__PURE__ */ new WeakMap<object, Facts>();

function factsOf(json: object): Facts {
  return getOrInsert(known, json, () => ({ token: Symbol() }));
}

/** `next` differs from `previous`, and has all of its children from there but for `changed`. */
export function noteRevision(previous: object, next: object, changed: readonly Json[]): void {
  const { token, isPlain } = factsOf(previous);
  known.set(next, { token: Symbol(), previous: token, changed: isPlain && changed });
}

/** Whether `next` is known to differ from `previous`, as the revision that followed it. */
export function isRevisionOf(next: object, previous: object): boolean {
  const token = known.get(next)?.previous;
  return token !== undefined && token === known.get(previous)?.token;
}

export function markPlain(json: object): void {
  const facts = factsOf(json);
  facts.isPlain = true;
  facts.changed = undefined;
}

export function isMarkedPlain(json: object): boolean {
  return known.get(json)?.isPlain === true;
}

export function changedSincePlain(json: object): readonly Json[] | undefined {
  return known.get(json)?.changed;
}
