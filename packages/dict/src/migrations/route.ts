// A path, with what another state can know each value on the way by.
import type { Json } from "@daybook/core";
import {
  hashText,
  identityOf,
  ListBranch,
  toJson,
  type Branch,
  type Tree,
} from "@daybook/replica/internal";
import { nameAfter } from "./item-names.js";

export interface Segment {
  readonly key: Json;
  readonly identity: string | undefined;
  /** Of an array's item: its id, and the array's length. */
  readonly id?: number;
  readonly size?: number;
  /** Its id in a migrated state, if that is where the route was taken. */
  readonly name?: number;
}

export type Route = readonly Segment[];

export function routeTo(tree: Tree, path: readonly Json[]): Route {
  let branch: Branch | undefined = tree.root;
  return path.map((key) => {
    const segment = segmentOf(branch, key);
    branch = branch?.open(branch.keyFor(key));
    return segment;
  });
}

export function segmentOf(parent: Branch | undefined, key: Json): Segment {
  const node = parent?.get(parent.keyFor(key));
  const identity = node && !(node instanceof ListBranch) ? identityOf(toJson(node)) : undefined;
  if (!(parent instanceof ListBranch)) return { key, identity };
  return { key: Number(key), identity, id: parent.idAt(Number(key)), size: parent.size };
}

/** For each beginning of a route, a text that stays the same however the tree's arrays shift. */
export function addressesOf(route: Route): string[] {
  let address = "";
  return route.map(({ key, id }) => {
    address += `/${id ?? JSON.stringify(typeof key === "number" ? String(key) : key)}`;
    return address;
  });
}

export function addressOf(route: Route): string {
  return addressesOf(route).at(-1)!;
}

/** Where a route leads in a migrated state, and the container there. Undefined if its kinds differ. */
export function follow(tree: Tree, route: Route): { path: Json[]; branch?: Branch } | undefined {
  let branch: Branch | undefined = tree.root;
  const path: Json[] = [];
  for (const segment of route) {
    if (branch instanceof ListBranch !== (segment.size !== undefined)) return undefined;
    const key: Json = branch instanceof ListBranch ? indexIn(branch, segment) : segment.key;
    path.push(key);
    branch = branch?.open(branch.keyFor(key));
  }
  return { path, branch };
}

/** Where a migrated array has the item under one of its names, or -1. */
export function findNamed(list: ListBranch, { key, identity, id = 0, name }: Segment): number {
  const index = identity ? list.find(hashText(identity), key as number) : -1;
  // An item that was added beside another with its identity goes by its old id.
  const own = list.find(name ?? nameAfter(id), key as number);
  return own === -1 ? index : own;
}

/** A copy without an identity has no name. Its old index is tried, and running the migration checks it. */
export function indexIn(list: ListBranch, segment: Segment): number {
  const index = findNamed(list, segment);
  return index === -1 && list.size === segment.size ? (segment.key as number) : index;
}
