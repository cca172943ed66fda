// What is wrong with a value, in a form that can be compared with what was wrong before a write.
import type { Json } from "@daybook/core";
import { groupBy, ValueError } from "@daybook/replica/internal";
import { rulesOf, type Issue, type StandardSchema, type ZodPart } from "./parts.js";

export interface Problem {
  readonly path: readonly Json[];
  readonly message: string;
  /** With the path, this tells one problem from another. */
  readonly kind: string;
  /** For a bound or a length rule: it rises as the value gets further from it. Otherwise 0. */
  readonly excess: number;
}

/** What zod adds to an issue. */
interface Details {
  readonly code?: string;
  readonly keys?: readonly string[];
}

/** Undefined if the schema gave no answer. zod turns a refinement's exception into a promise. */
function issuesOf(schema: StandardSchema, value: unknown): readonly Issue[] | undefined {
  const result = schema["~standard"].validate(value);
  if (!(result instanceof Promise)) return result.issues ?? [];
  result.catch(() => {});
  return undefined;
}

export function findProblems(
  schema: StandardSchema,
  value: unknown,
  path: readonly Json[],
): Problem[] {
  const issues = issuesOf(schema, value);
  if (!issues) throw new ValueError(path, "its schema is asynchronous, or threw an error.");
  return issues.flatMap((issue) => describe(issue, value, path));
}

/** The problems by a container's own rules, which hold even while some of its children are amiss. */
export function findBrokenRules(part: ZodPart, value: unknown, path: readonly Json[]): Problem[] {
  let parsed;
  try {
    parsed = part._zod.parse({ value, issues: [] }, { async: false });
  } catch {
    return findProblems(part, value, path);
  }
  if (parsed.issues.length === 0) return findProblems(rulesOf(part), parsed.value, path);
  // A rule may well trip over data that it was not written for.
  const issues = issuesOf(rulesOf(part), parsed.value) ?? [];
  const problems = issues.flatMap((issue) => describe(issue, value, path));
  // `low < high` also fails while `high` is missing, which is no excuse once it is there.
  const lacksFields =
    part._zod.def.type !== "array" && parsed.issues.some(({ path = [] }) => path.length <= 1);
  if (!lacksFields) return problems;
  return problems.map((problem) =>
    problem.excess === 0 ? { ...problem, kind: `incomplete ${problem.kind}` } : problem,
  );
}

function describe(issue: Issue & Details, root: unknown, rootPath: readonly Json[]): Problem[] {
  const { message, code } = issue;
  const keys = (issue.path ?? []).map((key) => (typeof key === "object" ? key.key : key));
  const path = [...rootPath, ...(keys as Json[])];
  if (code === "unrecognized_keys" && issue.keys) {
    return issue.keys.map((key) => ({ path, message, kind: `${code} ${key}`, excess: 0 }));
  }
  const value = keys.reduce(childOf, root);
  if (code === "too_big" || code === "too_small") {
    const excess = magnitudeOf(value) * (code === "too_big" ? 1 : -1);
    return [{ path, message, kind: message, excess }];
  }
  // One wrong value in the place of another is a new problem.
  const kind = Object(value) === value ? message : `${message} ${typeof value} ${String(value)}`;
  return [{ path, message, kind, excess: 0 }];
}

function childOf(parent: unknown, key: PropertyKey): unknown {
  if (parent instanceof Map) return parent.get(key);
  return (parent as Record<PropertyKey, unknown> | undefined)?.[key];
}

function magnitudeOf(value: unknown): number {
  const { length, size } = Object(value) as { length?: number; size?: number };
  return length ?? size ?? (Number(value) || 0);
}

/** A problem that is not among those from before, or is worse. Equal ones count one by one. */
export function findAdded(
  before: readonly Problem[],
  after: readonly Problem[],
  keyOf: (problem: Problem) => string,
): Problem | undefined {
  const byExcess = (left: Problem, right: Problem) => left.excess - right.excess;
  const known = groupBy([...before].sort(byExcess), keyOf);
  const added = new Set(
    [...after]
      .sort((left, right) => byExcess(right, left))
      .filter(
        (problem) => problem.excess > (known.get(keyOf(problem))?.pop()?.excess ?? -Infinity),
      ),
  );
  return after.find((problem) => added.has(problem));
}
