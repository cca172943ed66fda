// A write is refused only if it adds a problem. Stored data may be of an older shape, or come from
// a device with another schema, and that must not stop the writes around it.
import type { Json } from "@daybook/core";
import {
  decodeValue,
  keyText,
  reapply,
  Replacement,
  revert,
  ValueError,
  viewOf,
  type Changes,
  type Superjson,
  type Tree,
} from "@daybook/replica/internal";
import { hasOnlyLengthRules, rulesOf } from "./parts.js";
import type { Part, StandardSchema, ZodPart } from "./parts.js";
import { findAdded, findBrokenRules, findProblems, type Problem } from "./problems.js";
import { findAffectedPaths, movesItems, pathText, type AffectedPath } from "./affected-paths.js";

/** A zod object, or a synchronous Standard Schema for each top-level key. */
export type DictSchema = StandardSchema<object> | Readonly<Record<string, StandardSchema>>;

/** Values are never transformed, so the state has the schema's input type. */
export type StateOf<Schema> =
  Schema extends StandardSchema<infer Input>
    ? Input
    : {
        -readonly [Key in keyof Schema]: Schema[Key] extends StandardSchema<infer Input>
          ? Input
          : never;
      };

/** Throws a ValueError if these changes, which the tree holds, have added a problem to it. */
export function checkChanges(
  schema: DictSchema,
  tree: Tree,
  changes: Changes,
  superjson?: Superjson,
): void {
  const root = (
    "~standard" in schema ? schema : { _zod: { def: { type: "object", shape: schema } } }
  ) as Part;
  const judge = (allAffected: readonly AffectedPath[]) =>
    allAffected.flatMap((affected) => problemsAt(affected, tree, superjson));
  const suspects = judge(findAffectedPaths(root, tree, changes));
  if (suspects.length === 0) return;

  const allAffected = findAffectedPaths(root, tree, changes, true);
  const after = judge(allAffected);
  const before = without(changes, () =>
    judge(allAffected.filter(({ json }) => json === undefined)),
  );
  const keyOf = problemKeys(changes);
  const added = findAdded(before, after, keyOf);
  if (!added) return;
  // Of several items with one problem, name one that was written.
  refuse(suspects.findLast((suspect) => keyOf(suspect) === keyOf(added)) ?? added);
}

/** Throws a ValueError unless the whole of an encoded state fits the schema. */
export function checkState(schema: DictSchema, state: Json, superjson?: Superjson): void {
  const values = decodeValue(state, superjson) as object;
  const [problem] =
    "~standard" in schema
      ? findProblems(schema as StandardSchema, values, [])
      : Object.entries(values).flatMap(([key, value]) =>
          Object.hasOwn(schema, key) ? findProblems(schema[key]!, value, [key]) : [],
        );
  if (problem) refuse(problem);
}

function refuse({ path, message }: Problem): never {
  throw new ValueError(path, message);
}

function problemsAt(
  affected: AffectedPath,
  tree: Tree,
  superjson: Superjson | undefined,
): Problem[] {
  const { part, path } = affected;
  const json = affected.json === undefined ? tree.read(path) : affected.json;
  if (json === undefined) {
    return affected.mayBeAbsent || affected.isRulesOnly ? [] : findProblems(part, undefined, path);
  }
  if (!affected.isRulesOnly) return findProblems(part, decodeValue(json, superjson), path);
  const ruled = part as ZodPart;
  return hasOnlyLengthRules(ruled)
    ? findProblems(rulesOf(ruled), viewOf(json, superjson), path)
    : findBrokenRules(ruled, decodeValue(json, superjson), path);
}

/** The problems of the state before the changes. One that the schema cannot judge excuses nothing. */
function without(changes: Changes, judge: () => Problem[]): Problem[] {
  revert(changes);
  try {
    return judge();
  } catch {
    return [];
  } finally {
    reapply(changes);
  }
}

/** Where items may have changed places, a problem is the same one whatever its indexes. */
function problemKeys(changes: Changes): (problem: Problem) => string {
  const rearranged = new Set(
    changes.flatMap((change) =>
      change instanceof Replacement || movesItems(change) ? [pathText(change.path)] : [],
    ),
  );
  return ({ path, kind }) => {
    const depth = path.findIndex((_, at) => rearranged.has(pathText(path.slice(0, at))));
    const keys = path.map((key, at) =>
      depth >= 0 && at >= depth && typeof key === "number" ? null : keyText(key),
    );
    return JSON.stringify([keys, kind]);
  };
}
