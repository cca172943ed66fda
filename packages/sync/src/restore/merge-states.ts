// When the lost entries themselves are gone, what they did is read off three states: the one that
// both sides share, this copy's, and the server's.
import type { Json, JsonObject } from "@daybook/core";
import {
  Branch,
  capture,
  fingerprint,
  identityOf,
  isList,
  isObject,
  tagOf,
} from "@daybook/replica/internal";
import { indexByIdentity, isSameJson, KeyedBranch, ListBranch } from "@daybook/replica/internal";
import {
  isRising,
  randomId,
  toJson,
  type Operation,
  type TreeNode,
} from "@daybook/replica/internal";

type Sides<Side> = readonly [base: Side, local: Side, server: Side];

interface Place extends Pick<Operation, "path" | "items"> {
  /** Whether an item's id is the same on all sides. If not, only its identity finds it. */
  readonly sharesIds: boolean;
  readonly isContested: (operation: Operation) => boolean;
}

export interface Edit {
  readonly operation: Operation;
  readonly isConflict?: boolean;
  readonly removed?: Json;
  readonly added?: Json;
}

export function mergeStates(roots: Sides<KeyedBranch>, place: Place): Edit[] {
  const edits = mergeKeys(place, roots);
  // A record that went to another place must neither double nor vanish, so both ends fail together.
  // One without an identity may be any other without one.
  const recordsIn = (json: Json | undefined) => [
    ...identitiesIn(json),
    ...(holdsAnonymous(json) ? [""] : []),
  ];
  const recordsOf = ({ removed, added }: Edit) => [removed, added].flatMap(recordsIn);
  const disputed = new Set(edits.filter(({ isConflict }) => isConflict).flatMap(recordsOf));
  const isDisputed = (edit: Edit) => recordsOf(edit).some((record) => disputed.has(record));
  return edits.map((edit) => (isDisputed(edit) ? { ...edit, isConflict: true } : edit));
}

/** Replaces a value whole, which is a conflict if the server has changed it in any way. */
function replace(place: Place, nodes: Sides<TreeNode | undefined>): Edit[] {
  const { path, items, sharesIds, isContested } = place;
  const [removed, added, found] = nodes.map((node) => node && toJson(node));
  if (isSameJson(removed, added)) return [];
  if (!sharesIds && nodes[1] instanceof Branch) renewIds(nodes[1]);
  const content = nodes[1] === undefined ? undefined : capture(nodes[1]);
  const op = content ? "set" : "delete";
  const operation: Operation = { op, path, items, ...content, expect: fingerprint(removed) };
  const isConflict = !isSameJson(removed, found) || isContested(operation);
  return [{ operation, isConflict, removed, added }];
}

/** The server may have given these ids to other items, whose edits must not come to these. */
function renewIds(branch: Branch | undefined): void {
  if (branch instanceof KeyedBranch) for (const key of branch.keys()) renewIds(branch.open(key));
  if (!(branch instanceof ListBranch)) return;
  branch.ids = branch.ids.map((id, index) => {
    renewIds(branch.open(index));
    return identityOf(toJson(branch.get(index)!)) ? id : fingerprint(randomId());
  });
}

function mergeChild(place: Place, parents: Sides<Branch>, keys: Sides<unknown>): Edit[] {
  const nodes = mapSides(parents, (parent, side) => parent.get(keys[side]));
  const [base, local] = nodes;
  // In a branch, equal content may be that of other items.
  if (!(base instanceof Branch || local instanceof Branch) && isSameJson(base, local)) return [];
  const branches = mapSides(parents, (parent, side) => parent.open(keys[side]));
  const [kind, ...others] = branches.map(kindOf);
  const isReplaced = place.isContested({ op: "set", ...place });
  if (!kind || isReplaced || others.some((other) => other !== kind))
    return replace(place, [base, branches[1] ?? local, nodes[2]]);
  if (kind === "array") return mergeLists(place, branches as Sides<ListBranch>);
  return mergeKeys(place, branches as Sides<KeyedBranch>);
}

function mergeKeys(place: Place, sides: Sides<KeyedBranch>): Edit[] {
  const { path, items } = place;
  const [base, local, server] = sides;
  const edits = [...new Map([...base.slots, ...local.slots])].flatMap(([key, slot]): Edit[] => {
    const segment = local.segmentOf(key, slot);
    const child = [...path, segment];
    if (local.tag !== "Set") return mergeChild({ ...place, path: child }, sides, [key, key, key]);
    const isMember = local.slots.has(key);
    if (isMember === base.slots.has(key) || isMember === server.slots.has(key)) return [];
    return [{ operation: { op: isMember ? "push" : "pop", path, items, value: segment } }];
  });
  if (!local.isCollection) return edits;
  const kept = base.keys().filter((key) => local.slots.has(key));
  return isSameJson(kept, local.keys().slice(0, kept.length))
    ? edits
    : reorder(place, sides, edits);
}

function mergeLists(place: Place, sides: Sides<ListBranch>): Edit[] {
  const { path, items, sharesIds } = place;
  const [base, local, server] = sides;
  const [inLocal, inServer] = [match(base, local, sharesIds), match(base, server, sharesIds)];
  const [inBase, twins] = [match(local, base, sharesIds), match(local, server, true)];
  const mergeItem = (keys: Sides<number | undefined>) => {
    const ids = mapSides(sides, (list, side) => list.ids[keys[side] ?? -1]);
    const side = keys[2] === undefined ? 0 : 2;
    const item = { path: [...path, keys[side]!], items: [...(items ?? []), ids[side]!] };
    const isSameItem = sharesIds && new Set(ids).size === 1;
    return mergeChild({ ...place, ...item, sharesIds: isSameItem }, sides, keys);
  };
  const changes = inLocal.map((found, index) => mergeItem([index, found, inServer[index]]));
  const removals = changes.filter((_, index) => inLocal[index] === undefined).flat();
  const lastKept = inBase.findLastIndex((index) => index !== undefined);
  let after: number | undefined;
  const insertions = inBase.flatMap((source, index): Edit[] => {
    const found = source === undefined ? twins[index] : inServer[source];
    if (found !== undefined) after = server.ids[found];
    if (source !== undefined) return [];
    if (found !== undefined) return mergeItem([undefined, index, found]);
    const start = after === undefined ? 0 : index;
    const position = index > lastKept ? { start: server.size + index } : { start, after };
    after = local.ids[index]!;
    const { value, lists } = capture(local.get(index)!);
    const nested = lists?.map(([keys, ids]) => [[0, ...keys], ids] as const);
    const content = { ...position, count: 0, value: [value], ids: [after], lists: nested };
    return [{ operation: { op: "splice", path, items, ...content }, added: value }];
  });
  // A new item without an identity may be a removed one that was copied. A migration copies all.
  const isAnonymous = ({ removed, added }: Edit) => !identityOf(removed ?? added);
  const mayHoldCopies = sharesIds
    ? removals.some(isAnonymous) && insertions.some(isAnonymous)
    : inLocal.some((found, index) => (found ?? inServer[index]) === undefined);
  const isDisputed = !isAscending(inServer) || removals.some(({ isConflict }) => isConflict);
  if (mayHoldCopies && isDisputed) return replace(place, sides);
  const edits = [...changes.flat(), ...insertions];
  return isAscending(inBase) ? edits : reorder(place, sides, edits);
}

/** A new order is written as the whole container. If that is a conflict, the other edits still count. */
function reorder(place: Place, sides: Sides<Branch>, edits: Edit[]): Edit[] {
  const [whole] = replace(place, sides);
  if (!whole) return edits;
  const isConflict = whole.isConflict || place.isContested({ op: "move", ...place });
  return isConflict ? [{ operation: whole.operation, isConflict }, ...edits] : [whole];
}

/** Where each item of a list stands in another: by its id if `byId`, or else by its identity. */
function match(list: ListBranch, other: ListBranch, byId: boolean): (number | undefined)[] {
  const indexes = new Map(byId ? other.ids.map((id, index) => [id, index]) : []);
  const matches = list.ids.map((id) => indexes.get(id));
  const taken = new Set(matches);
  const identities = indexByIdentity(other.toJson() as Json[]);
  for (const [identity, index] of indexByIdentity(list.toJson() as Json[])) {
    if (!taken.has(identities.get(identity))) matches[index] ??= identities.get(identity);
  }
  return matches;
}

function holdsAnonymous(json: Json | undefined): boolean {
  return isList(json)
    ? json.some(holdsAnonymous)
    : isObject(json) && !tagOf(json) && !identityOf(json);
}

export function identitiesIn(json: Json | undefined): string[] {
  if (typeof json !== "object" || !json) return [];
  return Object.values(json)
    .flatMap(identitiesIn)
    .concat(identityOf(json) ?? []);
}

function isAscending(indexes: readonly (number | undefined)[]): boolean {
  return isRising(indexes.filter((index) => index !== undefined));
}

/** Equal for containers whose children can be compared. Two records with different identities cannot. */
function kindOf(branch: Branch | undefined): string | undefined {
  if (!(branch instanceof KeyedBranch)) return branch && "array";
  if (branch.hasTwins) return undefined;
  const json = branch.toJson() as JsonObject;
  return branch.tag ? JSON.stringify({ ...json, value: null }) : `object ${identityOf(json)}`;
}

function mapSides<From, To>(sides: Sides<From>, map: (side: From, index: number) => To): Sides<To> {
  return [map(sides[0], 0), map(sides[1], 1), map(sides[2], 2)];
}
