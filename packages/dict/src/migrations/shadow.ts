import type { Json, JsonObject } from "@daybook/core";
import {
  applyOperation,
  Branch,
  freeIdByContent,
  idsByContent,
  isList,
  isObject,
  ListBranch,
  revert,
  tagOf,
  toJson,
  Tree,
  unescapeKey,
  type Applied,
  type Entry,
  type KeyedBranch,
  type Operation,
  type Snapshot,
  type TreeNode,
} from "@daybook/replica/internal";
import { Author } from "../writes/author.js";
import { writeDifference } from "./old/update-difference.js";
import { Intent } from "./intent.js";
import { findNoise, withoutNoise } from "./noise.js";

/** Each call runs the migration anew, on the state before some entries or after them. */
interface Migrations {
  before(): Json;
  after(): Json;
}

/**
 * The older version's state as a migration gives it. Operations are worked out on this, and are
 * meant for the `target`, which others have written to since the real migration.
 */
export class Shadow {
  readonly #tree: Tree;
  readonly #target: Tree;

  constructor(state: Snapshot, target: Tree) {
    this.#tree = new Tree(state);
    this.#target = target;
    alignIds(this.#tree.root, target.root);
  }

  /** Goes on to the state that the `originals` have led to, and returns the operations for that. */
  advance(originals: readonly Entry[], migrate: Migrations): Operation[] {
    const state = migrate.after();
    if (originals.every(({ isDefault }) => isDefault)) return this.#advanceByDefaults(state);
    const operations = this.#sketch(state, new Intent(originals));
    const noise = findNoise(operations, this.#sketch(migrate.before()), () =>
      this.#sketch(migrate.after()),
    );
    const takenIds = new Map<Branch, Set<number>>();
    return withoutNoise(operations, noise).map((draft) => {
      const operation = draft.ids?.length ? this.#nameItems(draft, takenIds) : draft;
      applyOperation(this.#tree, operation);
      return operation;
    });
  }

  /** Defaults add the keys that are missing, and never change or fill what is there. */
  #advanceByDefaults(state: Json): Operation[] {
    const tree = this.#tree;
    const operations = Object.entries(state as JsonObject)
      .map(([key, value]): Operation => ({ op: "ensure", path: [unescapeKey(key)], value }))
      .filter(({ path }) => tree.find(path) === undefined);
    tree.exchange(new Tree({ value: state, version: tree.version }));
    alignIds(tree.root, this.#target.root);
    return operations;
  }

  /** The difference to `state`, worded as its writer meant it. The tree stays as it is. */
  #sketch(state: Json, intent?: Intent): Operation[] {
    const tree = this.#tree;
    const written: Applied[] = [];
    const author = new Author({ tree, take: (entries) => written.push(...entries) });
    author.transact(() => {
      this.#ensureContainers(author, [], state as JsonObject);
      writeDifference(author, [], tree.read([]), state, intent?.isInserted);
    });
    const [{ entry, changes } = { entry: undefined, changes: [] }] = written;
    const operations = entry?.ops.flatMap(
      (operation, index) => intent?.express(operation, changes[index]) ?? operation,
    );
    revert(changes);
    return operations ?? [];
  }

  /** A container that only the writer lacked is filled, since setting it would empty the target's. */
  #ensureContainers(author: Author, path: readonly Json[], fields: JsonObject): void {
    for (const [key, value] of Object.entries(fields)) {
      const empty = emptied(value);
      if (empty === undefined) continue;
      const childPath = [...path, unescapeKey(key)];
      const found = this.#target.find(childPath);
      if (found === undefined || !isSameKind(toJson(found), value)) continue;
      if (this.#tree.find(childPath) === undefined) {
        author.write({ op: "ensure", path: childPath, value: empty });
      }
      const own = this.#tree.read(childPath)!;
      if (isObject(value) && !tagOf(value) && isSameKind(own, value)) {
        this.#ensureContainers(author, childPath, value);
      }
    }
  }

  /** New items get the ids that a migration would give them, by which later writes know them. */
  #nameItems(operation: Operation, takenIds: Map<Branch, Set<number>>): Operation {
    const list = this.#tree.listAt(operation)!;
    const taken =
      takenIds.get(list) ?? new Set([...list.ids, ...(this.#target.listAt(operation)?.ids ?? [])]);
    takenIds.set(list, taken);
    const { op, value = null } = operation;
    const ids = (op === "push" ? [value] : (value as Json[])).map((item) => {
      const id = freeIdByContent(item, taken);
      taken.add(id);
      return id;
    });
    return { ...operation, ids };
  }
}

/** An item keeps its id when it is edited, so the target may know one by what it used to hold. */
function alignIds(own: Branch | undefined, target: TreeNode | undefined): void {
  if (!own || !(target instanceof Branch)) return;
  if (own instanceof ListBranch && target instanceof ListBranch) return alignItems(own, target);
  if (own instanceof ListBranch || target instanceof ListBranch) return;
  for (const [key, { node }] of (target as KeyedBranch).slots) {
    if (node instanceof Branch) alignIds(own.open(key), node);
  }
}

function alignItems(own: ListBranch, target: ListBranch): void {
  const contentIds = idsByContent(target.items.map(toJson));
  const byContent = new Map(contentIds.map((id, index) => [id, target.ids[index]!]));
  const indexes = new Map(target.ids.map((id, index) => [id, index]));
  const used = new Set(own.ids);
  own.ids = own.ids.map((id) => {
    const known = indexes.has(id) ? undefined : byContent.get(id);
    return known === undefined || used.has(known) ? id : known;
  });
  own.ids.forEach((id, index) => {
    const item = target.items[indexes.get(id) ?? -1];
    if (item instanceof Branch) alignIds(own.open(index), item);
  });
}

function emptied(json: Json): Json | undefined {
  if (isList(json)) return [];
  if (!isObject(json)) return undefined;
  const tag = tagOf(json);
  if (tag === undefined) return {};
  return tag === "Map" || tag === "Set" ? { ...json, value: [] } : undefined;
}

function isSameKind(left: Json, right: Json): boolean {
  if (isList(left) || isList(right)) return isList(left) && isList(right);
  return isObject(left) && isObject(right) && tagOf(left) === tagOf(right);
}
