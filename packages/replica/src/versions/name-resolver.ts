// A stored migration gives array items their ids by content, so those depend on the state that it
// ran on. A write that is made before that state is known calls its items by names, which do not:
// see `App#migrateNamed`. This finds the ids that the names have come to stand for.
import type { Json } from "@daybook/core";
import { getOrInsert } from "../collections.js";
import { versionOf, type Entry } from "../entries/lines.js";
import { applyOperation } from "../state/apply.js";
import { toJson } from "../state/branch.js";
import { revert, type Change } from "../state/changes.js";
import { putsItemsBack } from "../state/doubling.js";
import { identityOf, indexByIdentity } from "../state/item-identity.js";
import { idsByContent } from "../state/item-ids.js";
import { ListBranch } from "../state/list-branch.js";
import { changedGuard, type Operation } from "../state/operation.js";
import type { Snapshot } from "../state/snapshot.js";
import type { Tree } from "../state/tree.js";
import { fingerprint, hashText } from "../values/compare.js";
import type { NamedStates } from "./named-states.js";
import type { PreviousStates } from "./previous-states.js";

export interface Sources {
  readonly previousStates: PreviousStates;
  readonly namedStates: NamedStates;
}

/** An array's place, by the ids that a write has for the items on the way. */
type Address = Pick<Operation, "path" | "items">;

/** The ids of the array items that an entry goes through, removes, moves or goes behind. */
export function itemsNamedBy({ ops }: Entry): number[] {
  return ops.flatMap(({ items, removes, after, item }) =>
    [items, removes, after, item].flatMap((ids) => ids ?? []),
  );
}

/** For one pass over some entries, in their order. A name that it cannot place stays, and conflicts. */
export class NameResolver {
  readonly #sources: Sources;
  readonly #known = new Map<ListBranch, { ids: Map<number, number>; isComplete: boolean }>();

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  /** Resolves a pending entry if it may have been written on a migration that was not yet stored. */
  revise(entry: Entry, tree: Tree): Entry {
    const mayHaveNames = entry.isRevisable && entry.undoes === undefined && tree.version > 1;
    return mayHaveNames && versionOf(entry) === tree.version ? this.resolve(entry, tree) : entry;
  }

  /** The entry with the ids of `tree`, which stays as it is. */
  resolve(entry: Entry, tree: Tree): Entry {
    const changes: (Change | undefined)[] = [];
    const ops = entry.ops.flatMap((named) => {
      const operations = this.#resolveOperation(named, tree);
      try {
        for (const operation of operations) changes.push(applyOperation(tree, operation));
      } catch {
        // Whoever applies the entry reports it.
      }
      return operations;
    });
    revert(changes);
    return { ...entry, ops };
  }

  #resolveOperation(operation: Operation, tree: Tree): Operation[] {
    const { path, items: names = [], start = 0, from = 0, to = start } = operation;
    const items = [...names];
    const listAt = (depth: number, passed: number) => {
      const prefix = path.slice(0, depth);
      const list = tree.listAt({ path: prefix, items: items.slice(0, passed) });
      const address = { path: prefix, items: names.slice(0, passed) };
      const idOf = (name: number, likelyIndex: number) =>
        list!.find(name, likelyIndex) === -1 ? this.#lookUp(name, list!, address, tree) : name;
      return list && { list, idOf };
    };
    for (let depth = 1, passed = 0; depth < path.length && passed < names.length; depth++) {
      const found = listAt(depth, passed);
      if (found) items[passed] = found.idOf(names[passed++]!, Number(path[depth]));
    }
    const resolved = names.length > 0 ? { ...operation, items } : operation;
    const { item, after, removes, ids } = operation;
    const found = (ids ?? item) !== undefined && listAt(path.length, names.length);
    if (!found) return [resolved];
    const { list, idOf } = found;
    const placed = {
      ...resolved,
      item: item && idOf(item, from),
      after: after && idOf(after, to > from && item ? to : to - 1),
      removes: removes?.map((name, offset) => idOf(name, start + offset)),
      ids: ids?.map((name) =>
        putsItemsBack(operation) ? idOf(name, start) : freeId(name, list, removes),
      ),
    };
    // An index stands in for a neighbour that is gone, and not for one that may still be there.
    const isUnplaced = this.#known.get(list)?.ids.get(placed.after!) === unknown;
    return isUnplaced ? [changedGuard(path), { ...placed, after: undefined }] : [placed];
  }

  #lookUp(name: number, list: ListBranch, address: Address, tree: Tree): number {
    const known = getOrInsert(this.#known, list, () => ({
      ids: byIdentity(list),
      isComplete: false,
    }));
    // Only items without an identity are worth running the migration for.
    if (!known.ids.has(name) && !known.isComplete) {
      known.isComplete = true;
      const pairs = this.#byMigration(list, address, tree.version);
      known.ids = new Map([...pairs, ...known.ids]);
    }
    return known.ids.get(name) || name;
  }

  #byMigration(list: ListBranch, address: Address, version: number): Pair[] {
    const { previousStates, namedStates } = this.#sources;
    const migrated = (state: Snapshot | undefined) => {
      const own = state && namedStates.get(state, version)?.listAt(address);
      const items = own?.items.map(toJson) ?? [];
      return { names: own?.ids ?? [], items, ids: idsByContent(items) };
    };
    // From the very state that was migrated, the ids come out as they were stored.
    const origin = migrated(previousStates.originOf(version));
    const latest = migrated(previousStates.nearest(version - 1));
    const ids = beginsWith(list, latest) ? list.ids : [];
    const idAt = (at: number) =>
      ids[at] ?? (identityOf(latest.items[at]) ? latest.names[at]! : unknown);
    return [
      ...latest.names.map((name, at): Pair => [name, idAt(at)]),
      ...origin.names.map((name, at): Pair => [name, origin.ids[at]!]),
    ];
  }
}

type Pair = [name: number, id: number];

/** In the place of the id of an item that cannot be told from others. */
const unknown = 0;

function byIdentity({ items, ids }: ListBranch): Map<number, number> {
  const indexes = [...indexByIdentity(items.map(toJson))];
  return new Map(indexes.map(([identity, index]) => [hashText(identity), ids[index]!]));
}

/** Whether nobody has changed an array but at its end. With equal items, that cannot be told. */
function beginsWith(list: ListBranch, own: { items: Json[]; ids: number[] }): boolean {
  const contents = own.items.map(fingerprint);
  if (contents.length > list.size || new Set(contents).size < contents.length) return false;
  return contents.every(
    (content, at) =>
      list.idAt(at) === own.ids[at] || fingerprint(toJson(list.get(at)!)) === content,
  );
}

/** Two devices may each add an item with one identity, and so with one name. */
function freeId(name: number, list: ListBranch, removes: readonly number[] = []): number {
  let id = name;
  while (list.find(id, 0) !== -1 && !removes.includes(id)) id = fingerprint([id, id]);
  return id;
}
