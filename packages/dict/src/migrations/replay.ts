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
import { addressesOf, addressOf, type Route } from "./route.js";
import { replayStep, write, type Step, type Written } from "./steps.js";

/** The steps that applied, and where. */
type Replayed = Map<Step, Written & { readonly route: Route }>;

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
  // What a step wrote as a whole must not be carried over as a merge of its parts.
  const whole = new Set<unknown>(
    originals.flatMap(({ operation, added }) => (operation.op === "set" && added[0]) || []),
  );
  let steps = originals;
  let isComplete = true;
  for (;;) {
    const replayed: Replayed = new Map();
    for (const step of steps) {
      const result = replayStep(migrated, step);
      if (!result) continue;
      replayed.set(step, result);
      if (step.operation.op === "set") whole.add(addressOf(result.route));
    }
    const inserted = insertionsOf(replayed);
    for (const address of inserted.keys()) whole.add(address);
    // An array or object that differs at every run may still hide a write.
    let differences = findDifferences(migrated, expected, whole).filter(
      (each) => childrenOf(each.value) || !isUnwritten(each),
    );
    const differing = new Set(differences.map(({ address }) => address));
    const holds = (step: Step) =>
      replayed.has(step) && !addressesOf(replayed.get(step)!.route).some((at) => differing.has(at));
    const refuted = steps.filter((step) => !isGuard(step.operation) && !holds(step));
    if (refuted.length === 0) {
      if (isComplete) differences = differences.filter((each) => !isUnwritten(each));
      if (differences.every(ownerOf)) return finish(replayed, differences, inserted);
    }
    // A step below another can be placed only once that one is. None is placed twice.
    const lost = refuted.filter((step) => !step.isRelocated);
    const relocated = relocate(lost, { old, expected, migrated, differences, runs });
    if (relocated.size > 0) steps = steps.map((step) => relocated.get(step) ?? step);
    else {
      steps = steps.filter(holds);
      isComplete = false;
    }
    revert([...replayed.values()].map(({ change }) => change));
    if (refuted.length === 0) return undefined;
  }

  function finish(replayed: Replayed, differences: readonly Difference[], inserted: Insertions) {
    // Where an array's records now stand under keys, removing one is still its writer's own deletion.
    const removed = new Set(originals.flatMap((step) => (step.isGuarded ? [] : step.removed)));
    const operations = new Map(originals.map(({ owner }): [string, Operation[]] => [owner, []]));
    for (const [{ owner }, written] of replayed) operations.get(owner)!.push(...written.operations);
    for (const difference of differences) {
      const { path, route, address, value } = difference;
      const reshape = inserted.get(address);
      const { identity } = route.at(-1)!;
      const isGuarded = value !== undefined || !identity || !removed.has(identity);
      const isNew = isEmpty(value) && migrated.find(path) === undefined;
      const op = value === undefined ? "delete" : isNew ? "ensure" : "set";
      const content = reshape || value === undefined ? { value } : capture(expected.find(path)!);
      const written = write(migrated, { op, path, ...content }, { isGuarded, isRelocated: true });
      if (reshape) reshape(value!);
      else operations.get(ownerOf(difference)!)!.push(...written.operations);
    }
    return operations;
  }
}

/** For the address of each new array item, a function that has its operation add it in another shape. */
type Insertions = Map<string, (item: Json) => void>;

function insertionsOf(replayed: Replayed): Insertions {
  const inserted: Insertions = new Map();
  for (const { route, operations } of replayed.values()) {
    const operation: { op: string; value?: Json; ids?: readonly number[] } = operations.at(-1)!;
    let items: Json[] | undefined;
    operation.ids?.forEach((id, offset) => {
      inserted.set(`${addressOf(route)}/${id}`, (item) => {
        items ??= operation.op === "push" ? [] : [...(operation.value as Json[])];
        items[offset] = item;
        operation.value = operation.op === "push" ? item : items;
      });
    });
  }
  return inserted;
}

/** Among several entries, a difference belongs to the only one that touched its record. */
function ownerFinder(steps: readonly Step[]): (difference: Difference) => string | undefined {
  const { owner: first } = steps[0]!;
  if (first === steps.at(-1)!.owner) return () => first;
  const owners = new Map<string | undefined, string | undefined>();
  for (const { route, added, removed, owner } of steps) {
    for (const identity of [...route.map((each) => each.identity), ...added, ...removed]) {
      const isSole = !owners.has(identity) || owners.get(identity) === owner;
      if (identity) owners.set(identity, isSole ? owner : undefined);
    }
  }
  return ({ route, value }) =>
    owners.get(identityOf(value) ?? route.findLast(({ identity }) => identity)?.identity);
}
