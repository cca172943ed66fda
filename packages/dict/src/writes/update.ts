import type { Json } from "@daybook/core";
import {
  cycleDepth,
  isPlainObject,
  missingError,
  overlaps,
  PathError,
  type Changes,
  type TreeNode,
} from "@daybook/replica/internal";
import type { Author } from "./author.js";
import type { Draft } from "./update/draft.js";
import { Plan } from "./update/plan.js";
import { UpdateSession } from "./update/session.js";

type Change = (copy: never) => unknown;

const mustBeSynchronous = "update's function cannot be asynchronous. Await first, and then update.";

/** Hands `change` a changeable copy of the value at a path, and logs the difference as one entry. */
export function update(author: Author, path: Json[], change: Change): void {
  if (typeof change !== "function") throw new TypeError("update takes a path and a function.");
  if (/Async|Generator/.test({}.toString.call(change))) throw new TypeError(mustBeSynchronous);
  const node = findObject(author, path);
  // The function may write to the dict as well, which then belongs to the same entry.
  author.transact(() => {
    const changesBefore = author.openChanges.length;
    const session = new UpdateSession(author);
    const draft = session.open(node, path);
    if (typeof draft.value !== "object") throw notAnObject(path);
    const plan = new Plan(author, path.length);
    try {
      const result = change(draft.value as never);
      refusePromise(result);
      draft.plan(plan);
      if (plan.paths.length === 0) refuseReplacement(result, draft, session);
    } finally {
      session.end();
    }
    refuseCollisions(plan, author.openChanges.slice(changesBefore));
    plan.write();
  });
}

function findObject({ tree }: Author, path: Json[]): TreeNode {
  const node = tree.find(path);
  if (typeof node === "object" && node) return node;
  if (node !== undefined) throw notAnObject(path);
  const depth = cycleDepth(tree, path);
  if (depth < 0) throw missingError(path);
  throw new PathError(path.slice(0, depth), "this value has a cycle, so update all of it.");
}

function notAnObject(path: Json[]): PathError {
  return new PathError(path, "update needs an object to change. Use set, or update what holds it.");
}

function refusePromise(result: unknown): void {
  if (typeof (result as Promise<unknown> | undefined)?.then !== "function") return;
  // It will fail as soon as it changes the copy, and this error has said why.
  (result as Promise<unknown>).then(undefined, () => {});
  throw new TypeError(mustBeSynchronous);
}

/** `(task) => ({ ...task, done: true })` means a write, which must not be lost without a word. */
function refuseReplacement(result: unknown, { value }: Draft, session: UpdateSession): void {
  if (session.wasWrittenTo || session.draftOf(result)) return;
  if (typeof result !== "object" || !result || result === value) return;
  const isSameKind =
    Object.getPrototypeOf(result) === Object.getPrototypeOf(value) ||
    (Array.isArray(value) && Array.isArray(result)) ||
    (isPlainObject(value) && isPlainObject(result));
  if (!isSameKind) return;
  throw new TypeError(
    "update's function returned a new value and changed nothing. Change the copy that it is given, or use set.",
  );
}

/** The copy was made before those writes, so its indexes and its old values would be wrong. */
function refuseCollisions(plan: Plan, directChanges: Changes): void {
  for (const change of directChanges) {
    if (change && plan.paths.some((path) => overlaps(path, change.path))) {
      throw new PathError(
        change.path,
        "update's function changed this both in its copy and in the dict.",
      );
    }
  }
}
