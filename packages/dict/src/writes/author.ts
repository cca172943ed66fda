import type { Json } from "@daybook/core";
import { randomId } from "../log/lines.js";
import type { Applied, Replica } from "../log/replica.js";
import { checkChanges, type DictSchema } from "../schema.js";
import { applyOperation } from "../state/apply.js";
import { revert, type Change } from "../state/changes.js";
import type { Operation } from "../state/operation.js";
import type { Tree } from "../state/tree.js";
import { hashText } from "../values/compare.js";
import { Encoder } from "../values/encode.js";

/** Makes one open instance's entries: applies them, checks them and numbers them. */
export class Author {
  readonly writer = randomId();
  readonly #replica: Replica;
  readonly #schema: DictSchema | undefined;
  readonly #onEntry: (applied: Applied) => void;
  #encoder: Encoder | undefined = new Encoder();
  #number = 0;
  #nextItemId = hashText(this.writer);
  #transaction:
    { operations: Operation[]; changes: (Change | undefined)[]; size: number } | undefined;

  constructor(
    replica: Replica,
    schema: DictSchema | undefined,
    onEntry: (applied: Applied) => void,
  ) {
    this.#replica = replica;
    this.#schema = schema;
    this.#onEntry = onEntry;
  }

  get tree(): Tree {
    return this.#replica.tree;
  }

  get isInTransaction(): boolean {
    return !!this.#transaction;
  }

  newItemId(): number {
    return this.#nextItemId++;
  }

  /** The size limit is on an entry, so a transaction's values count together. */
  encode(value: unknown, path: readonly Json[]): Json {
    // The encoder is reused, unless a getter inside the value that it is reading writes too.
    const encoder = this.#encoder ?? new Encoder();
    const transaction = this.#transaction;
    this.#encoder = undefined;
    encoder.size = transaction?.size ?? 0;
    const json = encoder.encode(value, path);
    if (transaction) transaction.size = encoder.size;
    this.#encoder = encoder;
    return json;
  }

  /** `isNew` is false for an operation that already names its array items, as an undo's does. */
  write(operation: Operation, isNew = true): void {
    const change = applyOperation(this.#replica.tree, operation, isNew);
    const transaction = this.#transaction;
    if (!transaction) return this.#commit([operation], [change]);
    transaction.operations.push(operation);
    transaction.changes.push(change);
  }

  /** A transaction inside another is part of it, but is rolled back alone if it throws. */
  transact<Result>(action: () => Result): Result {
    const outer = this.#transaction;
    const transaction = (this.#transaction = outer ?? { operations: [], changes: [], size: 0 });
    const { operations, changes } = transaction;
    const start = operations.length;
    let result: Result;
    try {
      result = action();
      if (result instanceof Promise) throw new TypeError("A transaction cannot be asynchronous.");
    } catch (error) {
      operations.length = start;
      revert(changes.splice(start));
      throw error;
    } finally {
      this.#transaction = outer;
    }
    if (!outer && operations.length > 0) this.#commit(operations, changes);
    return result;
  }

  #commit(ops: Operation[], changes: (Change | undefined)[]): void {
    try {
      if (this.#schema) checkChanges(this.#schema, this.#replica.tree, changes);
    } catch (error) {
      revert(changes);
      throw error;
    }
    const entry = { writer: this.writer, number: ++this.#number, time: Date.now(), ops };
    const applied = { entry, changes, failure: undefined };
    this.#replica.add(applied);
    this.#onEntry(applied);
  }
}
