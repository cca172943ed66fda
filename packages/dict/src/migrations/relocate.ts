// Finds where a migration has plainly moved what a step wrote to. Replaying the step then checks it.
import type { Json } from "@daybook/core";
import {
  applyOperation,
  fingerprint,
  hashText,
  isList,
  isSameJson,
  revert,
  tagOf,
  type Change,
  type Tree,
} from "@daybook/replica/internal";
import { childrenOf } from "./children.js";
import { listAt, type Difference } from "./differences.js";
import type { Runs } from "./nondeterminism.js";
import { addressesOf, findNamed, routeTo, type Route, type Segment } from "./route.js";
import type { Step } from "./steps.js";

export interface Evidence {
  /** The older state after the steps, and what the migration makes of it. */
  readonly old: Tree;
  readonly expected: Tree;
  /** The migrated state without them, and where that falls short. */
  readonly migrated: Tree;
  readonly differences: readonly Difference[];
  readonly runs: Runs;
}

/** The new form of each step that has one. */
export function relocate(steps: readonly Step[], evidence: Evidence): Map<Step, Step> {
  const relocated = new Map<Step, Step>();
  const collections = evidence.differences.filter(
    ({ value }) => isList(value) || tagOf(value) === "Set",
  );
  const holding = (items: readonly Segment[]) => (difference: Difference) =>
    [evidence.migrated, evidence.expected].some((tree) => {
      const list = listAt(tree, difference.path);
      return list && items.some((item) => findNamed(list, item) !== -1);
    });
  const keyed = steps.filter((step) => !containerOf(step));
  for (const group of groupBy(steps.filter(containerOf), (step) => addressOf(containerOf(step)!))) {
    const container = containerOf(group[0]!)!;
    const content = readOld(evidence.old, container);
    const holdsItems = holding(group.flatMap(itemsOf));
    const found = only(
      collections.filter((each) => isSameJson(each.value, content) || holdsItems(each)),
    );
    for (const step of found ? group : []) {
      const route = [...asMigrated(found!.route), ...step.route.slice(container.length)];
      relocated.set(step, { ...step, route });
    }
  }
  // A migration that cannot take a marker for one type of value may well for another.
  for (const group of groupBy(keyed, ({ operation }) => typeof operation.value)) {
    for (const [step, route] of probe(group, evidence)) {
      relocated.set(step, { ...step, route: asMigrated(route), needsParent: true });
    }
  }
  for (const step of keyed) {
    const record = recordOf(step);
    const found = record && only(collections.filter(holding([record])));
    if (found) relocated.set(step, asItem(step, record, found, evidence.expected));
  }
  return relocated;
}

/** The route to the array or Set whose members a step changes. */
function containerOf({ operation: { op, ids }, route }: Step): Route | undefined {
  if (op === "delete") return route.at(-1)!.size === undefined ? undefined : route.slice(0, -1);
  return ids || op === "push" || op === "pop" || op === "move" ? route : undefined;
}

function itemsOf({ operation, route, named, added }: Step): Segment[] {
  if (operation.op === "delete") return route.slice(-1);
  const inserted = operation.ids?.map((id, offset) => ({ key: 0, id, identity: added[offset] }));
  return [...named.values(), ...(inserted ?? [])];
}

/** The record that a step adds under a key or deletes there, if that has an identity. */
function recordOf({ operation: { op }, route, added }: Step): Segment | undefined {
  const { identity: present, size } = route.at(-1)!;
  const identity = op === "delete" ? present : present ? undefined : added[0];
  return identity && size === undefined ? { key: 0, identity, size: -1 } : undefined;
}

/** The same for records that now stand in an array. */
function asItem(step: Step, record: Segment, { route, path }: Difference, expected: Tree): Step {
  const { op, value = null } = step.operation;
  if (op === "delete") return { ...step, route: [...asMigrated(route), record] };
  const list = listAt(expected, path);
  const start = Math.max(0, list ? findNamed(list, record) : 0);
  const ids = [hashText(record.identity!)];
  // With `expect`, it is a conflict where the array has that record already: see doubling.ts.
  const expect = fingerprint([]);
  const operation = { op: "splice", path, start, count: 0, value: [value], ids, expect } as const;
  return { ...step, operation, route: asMigrated(route), found: undefined };
}

/** Puts a marker in the place of each step's value, and looks where the migration takes it. */
function probe(steps: readonly Step[], { old, runs }: Evidence): [Step, Route][] {
  const markerOf = ({ route }: Step) => `daybook:${hashText(addressOf(route))}`;
  const changes: (Change | undefined)[] = [];
  let result: Tree;
  try {
    for (const step of steps) {
      if (readOld(old, step.route.slice(0, -1)) === undefined) continue;
      changes.push(applyOperation(old, { op: "set", ...inOld(step.route), value: markerOf(step) }));
    }
    result = runs.after();
  } catch {
    return [];
  } finally {
    revert(changes);
  }
  const paths = new Map<unknown, Json[][]>(steps.map((step) => [markerOf(step), []]));
  (function search(path: Json[], json: Json): void {
    paths.get(json)?.push(path);
    childrenOf(json)?.forEach(([segment, child]) => search([...path, segment], child));
  })([], result.read([])!);
  return steps.flatMap((step) => {
    const path = only(paths.get(markerOf(step))!);
    return path ? [[step, routeTo(result, path)]] : [];
  });
}

function inOld(route: Route): { path: Json[]; items: number[] } {
  return { path: route.map(({ key }) => key), items: route.flatMap(({ id }) => id ?? []) };
}

function readOld(old: Tree, route: Route): Json | undefined {
  try {
    const { path } = route.length > 0 ? old.locate(inOld(route)) : { path: [] };
    return path.length === route.length ? old.read(path) : undefined;
  } catch {
    return undefined;
  }
}

function asMigrated(route: Route): Route {
  return route.map((segment) => ({ ...segment, name: segment.id }));
}

function addressOf(route: Route): string {
  return addressesOf(route).at(-1)!;
}

function only<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}

function groupBy(steps: readonly Step[], keyOf: (step: Step) => string): Iterable<Step[]> {
  const groups = new Map<string, Step[]>();
  for (const step of steps) {
    const key = keyOf(step);
    if (!groups.get(key)?.push(step)) groups.set(key, [step]);
  }
  return groups.values();
}
