// Finds where a migration has plainly moved what a step wrote to. Replaying the step then checks it.
import type { Json } from "@daybook/core";
import {
  applyOperation,
  fingerprint,
  groupBy,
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
import { addressOf, findNamed, routeTo, type Route, type Segment } from "./route.js";
import type { Step } from "./steps.js";

export interface Evidence {
  /** The older state after the steps, and what the migration makes of it. */
  readonly old: Tree;
  readonly expected: Tree;
  /** The migrated state with those that applied, and where that falls short. */
  readonly migrated: Tree;
  readonly differences: readonly Difference[];
  readonly runs: Runs;
}

/** The new form of each step that has one. */
export function relocate(steps: readonly Step[], evidence: Evidence): Map<Step, Step> {
  const { old, migrated, expected, differences } = evidence;
  const relocated = new Map<Step, Step>();
  const place = (step: Step, route: Route, below: Route = [], operation = step.operation) => {
    const named = route.map((segment) => ({ ...segment, name: segment.id }));
    relocated.set(step, { ...step, operation, route: [...named, ...below], isRelocated: true });
  };
  const collections = differences.filter(({ value }) => isList(value) || tagOf(value) === "Set");
  /** The one array that had some of these items, or has gained some of those. */
  const listWith = (had: readonly Segment[], gained: readonly Segment[]) =>
    only(
      collections.filter(({ path }) => holds(migrated, path, had) || holds(expected, path, gained)),
    );

  const byContainer = groupBy(steps.filter(containerOf), (step) => addressOf(containerOf(step)!));
  for (const group of byContainer.values()) {
    const container = containerOf(group[0]!)!;
    const content = readOld(old, container);
    const found =
      listWith(group.flatMap(itemsNamed), group.flatMap(itemsAdded)) ??
      only(collections.filter(({ value }) => isSameJson(value, content)));
    if (found)
      for (const step of group) place(step, found.route, step.route.slice(container.length));
  }

  const keyed = steps.filter((step) => !containerOf(step));
  // A migration that cannot take a marker for one type of value may well for another.
  for (const group of groupBy(keyed, ({ operation }) => typeof operation.value).values()) {
    for (const [step, route] of probe(group, evidence)) place(step, route);
  }

  // Records that were under keys may now stand in an array.
  for (const step of keyed) {
    const { op, value = null } = step.operation;
    const present = step.route.at(-1)!.identity;
    const record = { key: 0, identity: present ?? step.added[0], size: -1 };
    if (!record.identity || (present && op !== "delete")) continue;
    const found = present ? listWith([record], []) : listWith([], [record]);
    if (!found) continue;
    const { path, route } = found;
    if (present) place(step, route, [record]);
    else {
      const start = findNamed(listAt(expected, path)!, record);
      // With `expect`, it fails where the array has that record already: see doubling.ts.
      const splice = {
        start,
        count: 0,
        value: [value],
        ids: [hashText(record.identity)],
        expect: fingerprint([]),
      };
      place(step, route, [], { op: "splice", path, ...splice });
    }
  }
  return relocated;
}

/** The route to the array or Set whose members a step changes. */
function containerOf({ operation: { op, ids }, route }: Step): Route | undefined {
  if (op === "delete") return route.at(-1)!.size === undefined ? undefined : route.slice(0, -1);
  return ids || op === "push" || op === "pop" || op === "move" ? route : undefined;
}

function itemsNamed({ operation, route, named }: Step): Route {
  return operation.op === "delete" ? route.slice(-1) : [...named.values()];
}

function itemsAdded({ operation, added }: Step): Route {
  return operation.ids?.map((id, offset) => ({ key: 0, id, identity: added[offset] })) ?? [];
}

function holds(tree: Tree, path: readonly Json[], items: readonly Segment[]): boolean {
  const list = listAt(tree, path);
  return !!list && items.some((item) => findNamed(list, item) !== -1);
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

function only<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}
