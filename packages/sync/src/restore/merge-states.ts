// When the lost entries themselves are gone, what they did is read off three states: the one that
// both sides share, this copy's, and the server's.
import {
  canonicalText,
  capture,
  fingerprint,
  isSameJson,
  ListBranch,
  toJson,
  unescapeKey,
  type Branch,
  type KeyedBranch,
  type Operation,
} from "@daybook/replica/internal";

type Target = Pick<Operation, "path" | "items">;

interface Sides<Side> {
  /** Undefined where nothing was shared, or where that is unknown. */
  readonly shared: Side | undefined;
  readonly local: Side;
  readonly server: Side;
}

/** One container and a key in it. */
type Spot = readonly [Branch, unknown] | undefined;

/**
 * Operations that give the server what only this copy changed. Each stands alone. Where both sides
 * changed a value, its operation expects the shared one, and so becomes a conflict.
 */
export function* mergeStates(target: Target, sides: Sides<Branch>): Generator<Operation> {
  if (sides.local instanceof ListBranch) yield* mergeLists(target, sides as Sides<ListBranch>);
  else if (kindOf(sides.local) === "Set") yield* mergeSets(target, sides as Sides<KeyedBranch>);
  else yield* mergeKeys(target, sides as Sides<KeyedBranch>);
}

function* mergeValues(target: Target, spots: Sides<Spot>): Generator<Operation> {
  const [shared, local, server] = [spots.shared, spots.local, spots.server].map((spot) => {
    const node = spot?.[0].get(spot[1]);
    return node === undefined ? node : toJson(node);
  });
  const equalsLocal = (other: typeof local) =>
    isSameJson(local, other) ||
    (local !== undefined && other !== undefined && canonicalText(local) === canonicalText(other));
  if (equalsLocal(shared) || equalsLocal(server)) return;
  const expect = fingerprint(shared);
  if (local === undefined) {
    yield { op: "delete", ...target, expect };
    return;
  }
  const [sharedBranch, localBranch, serverBranch] = [spots.shared, spots.local, spots.server].map(
    (spot) => spot?.[0].open(spot[1]),
  );
  if (localBranch && serverBranch && kindOf(localBranch) === kindOf(serverBranch)) {
    const isAlike = sharedBranch && kindOf(sharedBranch) === kindOf(localBranch);
    const sides = {
      shared: isAlike ? sharedBranch : undefined,
      local: localBranch,
      server: serverBranch,
    };
    yield* mergeStates(target, sides);
  } else yield { op: "set", ...target, ...capture(localBranch ?? local), expect };
}

function* mergeKeys(target: Target, { shared, local, server }: Sides<KeyedBranch>) {
  for (const [key, { mapKey }] of new Map([...(shared?.slots ?? []), ...local.slots])) {
    const path = [...target.path, local.tag === "Map" ? mapKey : unescapeKey(key)];
    const spots: Sides<Spot> = {
      shared: shared && [shared, key],
      local: [local, key],
      server: [server, key],
    };
    yield* mergeValues({ ...target, path }, spots);
  }
}

function* mergeSets(target: Target, { shared, local, server }: Sides<KeyedBranch>) {
  for (const [key, { node }] of new Map([...(shared?.slots ?? []), ...local.slots])) {
    const isMember = local.slots.has(key);
    if (isMember === !!shared?.slots.has(key) || isMember === server.slots.has(key)) continue;
    yield { op: isMember ? "push" : "pop", ...target, value: toJson(node) } satisfies Operation;
  }
}

/** Items are matched by id. Their order is the server's, with new ones behind their neighbours. */
function* mergeLists(target: Target, sides: Sides<ListBranch>): Generator<Operation> {
  const [shared, local, server] = [sides.shared, sides.local, sides.server].map((list) => {
    const indexes = new Map(list?.ids.map((id, index) => [id, index]));
    return (id: number): Spot => (indexes.has(id) ? [list!, indexes.get(id)] : undefined);
  }) as [(id: number) => Spot, (id: number) => Spot, (id: number) => Spot];
  const { ids, items } = sides.local;
  for (const id of new Set([...(sides.shared?.ids ?? []), ...ids])) {
    const spots = { shared: shared(id), local: local(id), server: server(id) };
    const index = (spots.local ?? spots.shared)![1] as number;
    if (spots.shared || spots.server) {
      const item = { path: [...target.path, index], items: [...(target.items ?? []), id] };
      yield* mergeValues(item, spots);
      continue;
    }
    const { value, lists } = capture(items[index]!);
    yield {
      op: "splice",
      ...target,
      start: index,
      count: 0,
      after: ids[index - 1],
      value: [value],
      ids: [id],
      lists: lists?.map(([keys, nested]) => [[0, ...keys], nested] as const),
    };
  }
}

function kindOf(branch: Branch): string {
  return branch instanceof ListBranch ? "array" : ((branch as KeyedBranch).tag ?? "object");
}
