import type { Json } from "@daybook/core";
import {
  applyOperation,
  changedError,
  Encoder,
  findDoubling,
  hashText,
  movedError,
  overwritesMove,
  isOpaque,
  isPlainObject,
  viewOf,
  opaqueError,
  planAt,
  randomId,
  revert,
  versionField,
  type Applied,
  type Change,
  type Entry,
  type Operation,
  type Replica,
  type Superjson,
  type Tree,
} from "@daybook/replica/internal";
import { checkChanges, type DictSchema } from "../schema/check.js";

export interface WriteOptions {
  /** `false` leaves the write out of undo. With `merge`, it is one step while the key repeats. */
  readonly undo?: boolean | { readonly merge: string };
}

/** Takes entries once they are on the tree. Those that come together were written by one call. */
type OnWritten = (entries: readonly Applied[], options?: WriteOptions) => void;

/** An entry that has yet to be numbered. Its operations name their array items. */
export type UnnumberedEntry = Omit<Entry, "writer" | "number" | "time">;

interface AuthorOptions {
  readonly schema?: DictSchema;
  readonly superjson?: Superjson;
}

interface Transaction {
  readonly operations: Operation[];
  readonly changes: (Change | undefined)[];
  /** About how many characters its values hold. */
  size: number;
}

/** Makes one open instance's entries: applies them, checks them and numbers them. */
export class Author {
  writer = randomId();
  /** Whom its entries name. */
  user: string | undefined;
  readonly superjson: Superjson | undefined;
  readonly #replica: Replica;
  readonly #onWritten: OnWritten;
  readonly #schema: DictSchema | undefined;
  #encoder: Encoder | undefined;
  #number = 0;
  #nextItemId = hashText(this.writer);
  #transaction: Transaction | undefined;

  constructor(replica: Replica, onWritten: OnWritten, { schema, superjson }: AuthorOptions) {
    this.superjson = superjson;
    this.#replica = replica;
    this.#onWritten = onWritten;
    this.#schema = schema;
  }

  get tree(): Tree {
    return this.#replica.tree;
  }

  get isInTransaction(): boolean {
    return !!this.#transaction;
  }

  /** What the open transaction has done so far. */
  get openChanges(): readonly (Change | undefined)[] {
    return this.#transaction?.changes ?? [];
  }

  /** Goes on as another writer, since a server binds each to one user. */
  renew(): void {
    this.writer = randomId();
    this.#number = 0;
  }

  newItemId(): number {
    return this.#nextItemId++;
  }

  /** The size limit is on an entry, so a transaction's values count together. */
  encode(value: unknown, path: readonly Json[]): Json {
    // The encoder is reused, unless a getter inside the value that it is reading writes too.
    const encoder = this.#encoder ?? new Encoder(this.superjson);
    const transaction = this.#transaction;
    this.#encoder = undefined;
    encoder.size = transaction?.size ?? 0;
    const json = encoder.encode(value, path);
    if (transaction) transaction.size = encoder.size;
    this.#encoder = encoder;
    return json;
  }

  /** Counts a text that is an operand, and no value that an app's transformer may change. */
  encodeText(text: string, path: readonly Json[]): string {
    this.encode(text, path);
    return text;
  }

  /** Writes an operation whose path goes by array indexes, and notes which items those are. */
  write(written: Operation): void {
    const place = this.tree.walk(written.path);
    if (place.path.length < written.path.length && isOpaque(place.node)) {
      // `set` replaces what is no container. One that reads as a container would lose its content.
      const value = viewOf(place.node as Json, this.superjson);
      if (isPlainObject(value) || Array.isArray(value)) throw opaqueError(place.path);
    }
    const operation = place.items ? { ...written, items: place.items } : written;
    const change = planAt(place, operation);
    change?.apply();
    const transaction = this.#transaction;
    if (!transaction) return this.#commit([operation], [change]);
    transaction.operations.push(operation);
    transaction.changes.push(change);
  }

  /** Writes several entries. Here they all apply or none does; elsewhere each stands alone. */
  writeEntries(unnumbered: readonly UnnumberedEntry[], options?: WriteOptions): void {
    const changes: (Change | undefined)[] = [];
    try {
      for (const { ops } of unnumbered) {
        const doubling = ops[findDoubling(ops, this.tree)];
        if (doubling) throw changedError(doubling.path);
        for (const operation of ops) {
          changes.push(applyOperation(this.tree, operation));
          if (overwritesMove(changes.at(-1))) throw movedError(operation.path);
        }
      }
    } catch (error) {
      revert(changes);
      throw error;
    }
    this.#check(changes);
    let end = 0;
    const entries = unnumbered.map((fields) => {
      end += fields.ops.length;
      return {
        entry: { ...this.#newEntry(fields.ops, fields.isDefault), ...fields },
        changes: changes.slice(end - fields.ops.length, end),
        failure: undefined,
      };
    });
    if (entries.length > 0) this.#onWritten(entries, options);
  }

  /** A transaction inside another is part of it, but is rolled back alone if it throws. */
  transact<Result>(action: () => Result, options?: WriteOptions): Result {
    // What follows an `await` could not be rolled back, so such a function must not even start.
    if (isAsynchronous(action)) throw asynchronousError();
    const outer = this.#transaction;
    const transaction = outer ?? { operations: [], changes: [], size: 0 };
    const { operations, changes } = transaction;
    const start = operations.length;
    let result: Result;
    this.#transaction = transaction;
    try {
      result = action();
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function") {
        throw asynchronousError();
      }
    } catch (error) {
      operations.length = start;
      revert(changes.splice(start));
      throw error;
    } finally {
      this.#transaction = outer;
    }
    if (!outer && operations.length > 0) this.#commit(operations, changes, options);
    return result;
  }

  #commit(ops: Operation[], changes: (Change | undefined)[], options?: WriteOptions): void {
    this.#check(changes);
    this.#onWritten([{ entry: this.#newEntry(ops), changes, failure: undefined }], options);
  }

  #newEntry(ops: readonly Operation[], isDefault?: boolean): Entry {
    const version = versionField(this.tree.version);
    // Defaults are the app's, so any user may send them.
    const user = isDefault ? undefined : this.user;
    return { writer: this.writer, number: ++this.#number, time: Date.now(), version, ops, user };
  }

  #check(changes: (Change | undefined)[]): void {
    try {
      if (this.#schema) checkChanges(this.#schema, this.tree, changes, this.superjson);
    } catch (error) {
      revert(changes);
      throw error;
    }
  }
}

export function isAsynchronous(action: object): boolean {
  return /^\[object (Async|Generator)/.test(Object.prototype.toString.call(action));
}

function asynchronousError(): TypeError {
  return new TypeError("A transaction cannot be asynchronous. Await what it needs, then transact.");
}
