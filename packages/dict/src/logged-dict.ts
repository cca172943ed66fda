import type { DictEvents } from "./announcer.js";
import { formatExport, parseExport } from "./export-format.js";
import { describeFailure, type FailedEntry } from "./history/describe.js";
import {
  readHistory,
  readStateAt,
  type HistoryEntry,
  type HistoryQuery,
} from "./history/history.js";
import type { Instance } from "./instance.js";
import type { Entry } from "./log/lines.js";
import type { Applied } from "./log/replica.js";
import type {
  AnyState,
  DeepReadonly,
  ItemOf,
  MemberOf,
  PathIn,
  PoppedFrom,
  ValueAt,
} from "./path-types.js";
import { encodePath, type Path } from "./paths.js";
import { missingError } from "./state/apply.js";
import { absent, readSource, readValue } from "./state/read.js";
import type { SyncConnection, SyncStatus } from "./sync/contract.js";
import { isSameJson } from "./values/compare.js";
import { viewOf } from "./values/view.js";
import type { Author } from "./writes/author.js";
import { importState, pop, push, put, splice } from "./writes/compose.js";
import { hasEffect } from "./writes/undo-stack.js";

type Read<State, At> = DeepReadonly<ValueAt<State, At>>;

const noEntries: readonly Entry[] = [];
const rejectedViews = /* @__PURE__ */ new WeakMap<readonly Entry[], readonly FailedEntry[]>();

/** A nested dict whose every write is logged. Reads and writes are synchronous. See `openDict`. */
export class LoggedDict<State extends object = AnyState> {
  readonly name: string;
  readonly #instance: Instance;

  /** @internal */
  constructor(instance: Instance) {
    this.name = instance.log.name;
    this.#instance = instance;
    const content = () => readValue(instance.author.tree, []);
    Object.defineProperties(this, {
      // For browsers' consoles, which list own properties.
      content: { get: content, enumerable: true },
      // A tag also keeps Vue from wrapping the dict in a proxy, which has no private fields.
      [Symbol.toStringTag]: { value: "LoggedDict" },
      [Symbol.for("nodejs.util.inspect.custom")]: {
        value: (
          _depth: number,
          options: object,
          inspect: (value: unknown, options: object) => string,
        ) => `LoggedDict ${JSON.stringify(this.name)} ${inspect(content(), options)}`,
      },
    });
  }

  /** The value at a path: the same reference until it changes. Throws a `PathError` if there is none. */
  get<const At extends Path>(path: PathIn<State, At>): Read<State, At> {
    checkArguments("get", arguments.length, 1);
    const keys = encodePath(path);
    const value = readValue(this.#instance.author.tree, keys);
    if (value === absent) throw missingError(keys);
    return value as Read<State, At>;
  }

  getOr<const At extends Path, Fallback = undefined>(
    path: PathIn<State, At>,
    fallback?: Fallback,
  ): Read<State, At> | Fallback {
    checkArguments("getOr", arguments.length, 1, 2);
    const value = readValue(this.#instance.author.tree, encodePath(path));
    return (value === absent ? fallback : value) as Read<State, At>;
  }

  has<const At extends Path>(path: PathIn<State, At>): boolean {
    checkArguments("has", arguments.length, 1);
    const { tree } = this.#instance.author;
    const keys = encodePath(path);
    return tree.find(keys) !== undefined || readValue(tree, keys) !== absent;
  }

  /** Stores a copy of the value, and creates the path to it. */
  set<const At extends Path>(path: PathIn<State, At>, value: Read<State, At>): void {
    checkArguments("set", arguments.length, 2);
    put(this.#author, "set", encodePath(path), value);
  }

  /** Sets the value only if there is none, which is decided again at replay. Returns what is there. */
  ensure<const At extends Path>(path: PathIn<State, At>, value: Read<State, At>): Read<State, At> {
    checkArguments("ensure", arguments.length, 2);
    put(this.#author, "ensure", encodePath(path), value);
    return this.getOr<At, never>(path);
  }

  /** Removes a key, or an array's item, which closes the gap. */
  delete<const At extends Path>(path: PathIn<State, At>): void {
    checkArguments("delete", arguments.length, 1);
    this.#author.write({ op: "delete", path: encodePath(path) });
  }

  /** Appends to an array, or adds to a Set. */
  push<const At extends Path>(
    path: PathIn<State, At>,
    item: DeepReadonly<ItemOf<ValueAt<State, At>>>,
  ): void {
    checkArguments("push", arguments.length, 2);
    push(this.#author, encodePath(path), item);
  }

  /** Removes and returns an array's last item, an array's or Set's member, or a dict's or Map's key. */
  pop<const At extends Path>(
    path: PathIn<State, At>,
    ...member: [member?: MemberOf<ValueAt<State, At>>]
  ): PoppedFrom<ValueAt<State, At>> {
    checkArguments("pop", arguments.length, 1, 2);
    return pop(this.#author, encodePath(path), member) as PoppedFrom<ValueAt<State, At>>;
  }

  /** Like `Array#splice`, on an array or a string. Returns what it removed. */
  splice<const At extends Path>(
    path: PathIn<State, At>,
    start: number,
    deleteCount = Infinity,
    ...items: DeepReadonly<ItemOf<ValueAt<State, At>>>[]
  ): ValueAt<State, At> {
    return splice(this.#author, encodePath(path), start, deleteCount, items) as ValueAt<State, At>;
  }

  /** Adds to a number or a bigint, and returns the sum. Concurrent increments all count. */
  increment<const At extends Path>(
    path: PathIn<State, At>,
    by?: unknown extends ValueAt<State, At>
      ? number | bigint
      : Extract<ValueAt<State, At>, number | bigint>,
  ): Read<State, At> {
    checkArguments("increment", arguments.length, 1, 2);
    const author = this.#author;
    const keys = encodePath(path);
    const amount = by ?? (typeof this.getOr(path) === "bigint" ? 1n : 1);
    author.write({ op: "increment", path: keys, value: author.encode(amount, keys) });
    return this.getOr<At, never>(path);
  }

  /** Makes the writes in a synchronous function one entry: all of them, or none if it throws. */
  transact<Result>(action: () => Result): Result {
    return this.#author.transact(action);
  }

  /** Takes back this instance's last write, as a new entry. Returns whether it could. */
  undo(): boolean {
    return this.#step(this.#instance.undoStack.undoable);
  }

  redo(): boolean {
    return this.#step(this.#instance.undoStack.redoable);
  }

  get canUndo(): boolean {
    return this.#instance.undoStack.undoable.some(hasEffect);
  }

  get canRedo(): boolean {
    return this.#instance.undoStack.redoable.some(hasEffect);
  }

  /** Calls `listener` after each change to the value at a path. Returns how to stop. */
  subscribe<const At extends Path>(
    path: PathIn<State, At>,
    listener: (value: Read<State, At> | undefined, previous: Read<State, At> | undefined) => void,
  ): () => void {
    if (typeof listener !== "function")
      throw new TypeError("subscribe takes a path and a function.");
    const { author, announcer } = this.#instance;
    const keys = encodePath(path);
    let source = readSource(author.tree, keys);
    let value = this.getOr(path);
    let isActive = true;
    const remove = announcer.subscriptions.add(keys, () => {
      const [previousSource, previous] = [source, value];
      source = readSource(author.tree, keys);
      if (!isActive || isSameJson(source, previousSource)) return;
      value = this.getOr(path);
      listener(value, previous);
    });
    return () => ((isActive = false), remove());
  }

  /** Listens for `change`, `conflict`, `status` or `error`. Returns how to stop. */
  on<Name extends keyof DictEvents>(
    name: Name,
    listener: (event: DictEvents[Name]) => void,
  ): () => void {
    if (!["change", "conflict", "status", "error"].includes(name)) {
      throw new TypeError(
        `A dict has no event "${name}": it has change, conflict, status and error.`,
      );
    }
    this.#instance.announcer.emitter.on(name, listener);
    return () => this.off(name, listener);
  }

  off<Name extends keyof DictEvents>(
    name: Name,
    listener: (event: DictEvents[Name]) => void,
  ): void {
    this.#instance.announcer.emitter.off(name, listener);
  }

  /** Resolves once every write so far is durable in storage. */
  flush(): Promise<void> {
    return this.#instance.closing ?? this.#instance.saver.flush();
  }

  /** The entries that are kept, oldest first. */
  async history(query: HistoryQuery = {}): Promise<HistoryEntry[]> {
    // Ignoring one would give the whole history as though it were the answer.
    if (Object.keys(query).some((key) => !["path", "start", "finish"].includes(key)))
      throw new TypeError("history takes { path, start, finish }.");
    return this.#afterSaving(() => readHistory(this.#instance.log, query));
  }

  /** The state as it was at a time, or after the entry at a position. */
  at(moment: Date | number): Promise<DeepReadonly<State>> {
    return this.#afterSaving(
      async () => viewOf(await readStateAt(this.#instance.log, moment)) as DeepReadonly<State>,
    );
  }

  /** Drops the history. The state stays, and so do entries that a server has yet to confirm. */
  compact(): Promise<void> {
    return this.#afterSaving(() => this.#instance.upkeep.compact());
  }

  /** The state as JSON text, rich values included, for `import`. */
  export(): string {
    return formatExport(this.name, this.#instance.author.tree.root.toJson());
  }

  /** Replaces the state with that of an export, or of any JSON object's text, as one entry. */
  import(text: string): void {
    importState(this.#author, parseExport(text).state as object);
  }

  get status(): SyncStatus {
    return this.#instance.status;
  }

  /**
   * Resolves once the server has confirmed every write so far, and this copy has caught up with it.
   * It rejects with a `SyncError` if sync is paused, or after `timeout` ms without progress.
   */
  async sync({ timeout = 10_000 } = {}): Promise<void> {
    await this.#connection.sync(timeout);
  }

  /** Goes on after the server lost data that this copy has, from this copy's state or the server's. */
  async resync(keep: "local" | "server"): Promise<void> {
    await this.#connection.resync(keep);
  }

  /** The writes that the server rejected. They are kept, across reloads, until dismissed. */
  get rejected(): readonly FailedEntry[] {
    const entries = this.#instance.log.replica.link?.rejected ?? noEntries;
    let view = rejectedViews.get(entries);
    if (view?.length !== entries.length)
      view = entries.map((entry) => describeFailure(entry, entry.rejected!));
    rejectedViews.set(entries, view);
    return view;
  }

  /** Forgets one rejected write, or all of them. */
  async dismiss(entry?: FailedEntry | string): Promise<void> {
    const ids = (entry ? [entry] : this.rejected).map((item) =>
      typeof item === "string" ? item : item.id,
    );
    if (this.rejected.length === 0) return;
    await this.#afterSaving(() =>
      this.#instance.log.append([JSON.stringify({ kind: "dismiss", ids })]),
    );
  }

  /** Saves, then releases storage and the server. The state can still be read. */
  close(): Promise<void> {
    return this.#instance.close(true);
  }

  /** Closes the dict and removes the local copy, pending writes included. A server's stays. */
  async destroy(): Promise<void> {
    await this.#instance.close(false).catch(() => {});
    await this.#instance.storage.remove(this.name);
  }

  get #author(): Author {
    this.#checkOpen();
    return this.#instance.author;
  }

  get #connection(): SyncConnection {
    this.#checkOpen();
    const { connection } = this.#instance;
    if (!connection) throw new TypeError(`Dict "${this.name}" was opened without the sync option.`);
    return connection;
  }

  #checkOpen(): void {
    if (this.#instance.closing) throw new TypeError(`Dict "${this.name}" is closed.`);
  }

  #step(from: Applied[]): boolean {
    const { undoStack, announcer } = this.#instance;
    return undoStack.step(this.#author, from, (entry, reason) =>
      announcer.emit("conflict", describeFailure(entry, reason)),
    );
  }

  async #afterSaving<Result>(task: () => Promise<Result>): Promise<Result> {
    this.#checkOpen();
    const { log } = this.#instance;
    return log.run(async () => {
      await log.save();
      await log.catchUp();
      return task();
    });
  }
}

/** `delete("a", "b")` must not remove all of `a`. */
function checkArguments(method: string, given: number, least: number, most = least): void {
  if (given >= least && given <= most) return;
  throw new TypeError(
    `${method} got ${given} arguments, and takes ${most}. A path of several keys is one array, such as ["a", "b"].`,
  );
}
