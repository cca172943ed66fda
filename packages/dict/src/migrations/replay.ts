// Replays older entries on the migrated state, and checks that against the migration of their result.
// What agrees is carried over as itself. Whatever else differs is set, if nobody has changed it since.
import type { Json } from "@daybook/core";
import {
  capture,
  identityOf,
  isEmpty,
  isGuard,
  revert,
  type Operation,
  type Tree,
} from "@daybook/replica/internal";
import { childrenOf } from "./children.js";
import { findDifferences, type Difference } from "./differences.js";
import { nondeterminismTest, type Runs } from "./nondeterminism.js";
import { relocate } from "./relocate.js";
import { addressesOf, type Route } from "./route.js";
import { replayStep, write, type Step, type Written } from "./steps.js";

type Replayed = Written & { readonly route: Route };

/**
 * Takes `migrated` on to the migration of `old`, which has the steps, and returns the operations for
 * that by the id of their entry. Undefined, with nothing changed, if it is unclear whose a difference is.
 */
export function replay(
  originals: readonly Step[],
  { old, migrated, runs }: { old: Tree; migrated: Tree; runs: Runs },
): Map<string, Operation[]> | undefined {
  const expected = runs.after();
  const isUnwritten = nondeterminismTest(migrated.capture(), runs);
  const ownerOf = ownerFinder(originals);
  const writes = (steps: readonly Step[]) => steps.filter(({ operation }) => !isGuard(operation));
  const whole = new Set<unknown>();
  let steps = originals;
  for (let round = 0; ; round++) {
    const replayed = new Map<Step, Replayed>();
    const takeBack = () => revert([...replayed.values()].map(({ change }) => change));
    for (const step of steps) {
      const result = replayStep(migrated, step);
      if (result) replayed.set(step, result);
    }
    const inserted = noteWholeValues(originals, replayed, whole);
    const differences = findDifferences(migrated, expected, whole).filter(
      (each) => childrenOf(each.value) || !isUnwritten(each),
    );
    const differing = new Set(differences.map(({ address }) => address));
    const holds = (step: Step) =>
      replayed.has(step) && !addressesOf(replayed.get(step)!.route).some((at) => differing.has(at));
    const refuted = writes(steps).filter((step) => !holds(step));
    const reshaped = differences.filter(({ address }) => inserted.has(address));
    if (refuted.length === 0 && reshaped.length === 0) {
      // An array or object that differs at every run may hide a write that was not replayed.
      const isComplete = writes(steps).length === writes(originals).length;
      const rest = differences.filter((each) => !isComplete || !isUnwritten(each));
      if (rest.every(ownerOf)) return finish(replayed, rest);
    }
    if (round === 0 && refuted.length > 0) {
      const relocated = relocate(refuted, { old, expected, migrated, differences, runs });
      steps = steps.map((step) => relocated.get(step) ?? step);
      takeBack();
      continue;
    }
    takeBack();
    if (refuted.length + reshaped.length === 0 || !reshaped.every(ownerOf)) return undefined;
    const reshapedSteps = withMigratedItems(reshaped, inserted);
    steps = steps.filter(holds).map((step) => reshapedSteps.get(step) ?? step);
  }

  function finish(replayed: ReadonlyMap<Step, Replayed>, rest: readonly Difference[]) {
    const operations = new Map(originals.map(({ owner }): [string, Operation[]] => [owner, []]));
    for (const [{ owner }, written] of replayed) operations.get(owner)!.push(...written.operations);
    // Where an array's records now stand under keys, removing one is still its writer's own deletion.
    const removed = new Set(originals.flatMap((step) => (step.isGuarded ? [] : step.removed)));
    for (const difference of rest) {
      const { identity } = difference.route.at(-1)!;
      const isGuarded = difference.value !== undefined || !identity || !removed.has(identity);
      const written = write(migrated, operationFor(difference), { isGuarded, needsParent: true });
      operations.get(ownerOf(difference)!)!.push(...written.operations);
    }
    return operations;
  }

  function operationFor({ path, value }: Difference): Operation {
    if (value === undefined) return { op: "delete", path };
    const op = isEmpty(value) && migrated.find(path) === undefined ? "ensure" : "set";
    return { op, path, ...capture(expected.find(path)!) };
  }
}

type Insertions = Map<string, readonly [Step, offset: number]>;

/** What a step wrote as a whole differs as a whole. Returns the step that added each array item. */
function noteWholeValues(
  originals: readonly Step[],
  replayed: ReadonlyMap<Step, Replayed>,
  whole: Set<unknown>,
): Insertions {
  const inserted: Insertions = new Map();
  for (const { operation, added } of originals) {
    if (operation.op === "set" && added[0]) whole.add(added[0]);
  }
  for (const [step, { route, operations }] of replayed) {
    const { op, ids = [] } = operations.at(-1)!;
    const address = addressesOf(route).at(-1)!;
    if (op === "set") whole.add(address);
    ids.forEach((id, offset) => inserted.set(`${address}/${id}`, [step, offset]));
  }
  for (const address of inserted.keys()) whole.add(address);
  return inserted;
}

/** An item that is added to an array is added in the shape that the migration gives it. */
function withMigratedItems(
  differences: readonly Difference[],
  inserted: Insertions,
): Map<Step, Step> {
  const values = new Map<Step, Json[]>();
  for (const { address, value } of differences) {
    const [step, offset] = inserted.get(address)!;
    const { op, value: own } = step.operation;
    const items = values.get(step) ?? (op === "push" ? [] : [...(own as Json[])]);
    items[offset] = value!;
    values.set(step, items);
  }
  return new Map(
    Array.from(values, ([step, items]) => {
      const value = step.operation.op === "push" ? items[0] : items;
      return [step, { ...step, operation: { ...step.operation, value } }];
    }),
  );
}

/** Among several entries, a difference belongs to the only one that touched its record. */
function ownerFinder(steps: readonly Step[]): (difference: Difference) => string | undefined {
  const [first, last] = [steps[0]?.owner, steps.at(-1)?.owner];
  if (first === last) return () => first;
  const owners = new Map<string | undefined, string | undefined>();
  for (const { route, added, removed, owner } of steps) {
    for (const identity of [...route.map((each) => each.identity), ...added, ...removed]) {
      if (!identity) continue;
      owners.set(
        identity,
        !owners.has(identity) || owners.get(identity) === owner ? owner : undefined,
      );
    }
  }
  return ({ route, value }) =>
    owners.get(identityOf(value) ?? route.findLast(({ identity }) => identity)?.identity);
}
