import type { Json } from "@daybook/core";
import {
  decodeNumber,
  encodeValue,
  fingerprint,
  guarded,
  isSameJson,
  type Change,
  type Entry,
  type Operation,
} from "@daybook/replica/internal";
import { TextEdits } from "./text-edits.js";

/**
 * A difference says what changed, and not what its writer meant. This reads that off the original
 * entries, so that a carried write overwrites no more of others' work than they would have.
 */
export class Intent {
  /** The fingerprints of the values that were set outright. */
  readonly #setValues = new Set<number>();
  /** And of those that were put into arrays. */
  readonly #insertedValues = new Set<number>();
  /** For each move, 1 if it went towards the array's end and -1 if not. */
  readonly #directions = new Set<number>();
  readonly #amounts: Json[] = [];
  readonly #textEdits = new TextEdits();
  #removalCount = 0;
  #setsNumbers = false;

  constructor(originals: readonly Entry[]) {
    for (const operation of originals.flatMap(({ ops }) => ops)) {
      const { op, value, expect, removes } = operation;
      for (const item of insertedBy(operation)) this.#insertedValues.add(fingerprint(item));
      if (op === "move") this.#directions.add(Math.sign(operation.to! - operation.from!));
      if (op === "splice" && typeof value === "string") this.#textEdits.add(operation);
      if (expect !== undefined) continue;
      if (op === "set") this.#setValues.add(fingerprint(value));
      if (op === "set") this.#setsNumbers ||= holdsNumber(value ?? null);
      if (op === "increment") this.#amounts.push(value!);
      if (op === "delete" || removes?.length) this.#removalCount++;
    }
  }

  /** Taken for an edit of a removed item, it would go with another's removal of that one. */
  readonly isInserted = (item: Json): boolean =>
    this.#insertedValues.size > 0 && this.#insertedValues.has(fingerprint(item));

  /** Call while the change that the operation made is applied. */
  express(operation: Operation, change: Change | undefined): Operation[] {
    const { op, value } = operation;
    if (op === "move" && change) return [this.#asOwnMove(operation, change)];
    if (op !== "set") {
      if (this.#removalCount === 0) return guarded(operation, change);
      return this.#removalCount > 1 ? oneByOne(operation) : [operation];
    }
    if (this.#setValues.has(fingerprint(value))) return [operation];
    const replaced = change?.invert(operation).operation.value;
    const merging = this.#asIncrement(operation, replaced) ?? this.#asSplices(operation, replaced);
    // Otherwise the migration has derived it, perhaps from values that others have changed since.
    return [merging ?? guarded(operation, change)].flat();
  }

  /** Of two neighbours that swap, either may have moved, and the other may be gone by now. */
  #asOwnMove(operation: Operation, change: Change): Operation {
    const { item, after, from = 0, to = 0 } = operation;
    const step = to - from;
    const isOthers =
      Math.abs(step) === 1 && !this.#directions.has(step) && this.#directions.has(-step);
    if (!isOthers) return operation;
    const predecessor = change.invert(operation).operation.after;
    const neighbours =
      step > 0 ? { item: after, after: predecessor } : { item: predecessor, after: item };
    return { ...operation, ...neighbours, from: to, to: from };
  }

  #asIncrement(operation: Operation, replaced: Json | undefined): Operation | undefined {
    const before = decodeNumber(replaced ?? null) as number | undefined;
    const after = decodeNumber(operation.value ?? null) as number;
    if (this.#amounts.length === 0 || before === undefined || typeof before !== typeof after) {
      return undefined;
    }
    // Subtracting would round 0.1 to something else.
    const written = this.#amounts.find(
      (amount) => typeof amount === "number" && replaced === before && before + amount === after,
    );
    const amount = written ?? encodeValue(after - before);
    // Another amount may as well be derived from a number that was set, and must not be added up.
    if (this.#setsNumbers && !this.#amounts.some((own) => isSameJson(own, amount)))
      return undefined;
    return { ...operation, op: "increment", value: amount };
  }

  #asSplices(operation: Operation, replaced: Json | undefined): Operation[] | undefined {
    const { value } = operation;
    if (this.#textEdits.isEmpty || typeof replaced !== "string" || typeof value !== "string") {
      return undefined;
    }
    return this.#textEdits.between(replaced, value).map(({ start, removed, inserted }) => {
      const expect = removed ? fingerprint(removed) : undefined;
      return { ...operation, op: "splice", start, count: removed.length, value: inserted, expect };
    });
  }
}

/** Items that were removed separately need not still be neighbours. */
function oneByOne(operation: Operation): Operation[] {
  const { removes = [] } = operation;
  if (removes.length < 2) return [operation];
  return removes.map((id) => ({ ...operation, count: 1, removes: [id] }));
}

function holdsNumber(json: Json): boolean {
  if (decodeNumber(json) !== undefined) return true;
  return typeof json === "object" && json !== null && Object.values(json).some(holdsNumber);
}

function insertedBy({ op, value = null, ids }: Operation): readonly Json[] {
  if (!ids) return [];
  return op === "push" ? [value] : (value as readonly Json[]);
}
