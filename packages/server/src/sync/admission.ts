// Decides what a group of pushes adds to a log. It leaves the replica as it found it.
import {
  absent,
  applyEntry,
  checkChanges,
  describeEntry,
  encodePath,
  randomId,
  readValue,
  revert,
  unapplied,
  type Applied,
  type Entry,
  type Operation,
  type Path,
  type Replica,
  type Tree,
} from "@daybook/dict";
import { Refusal } from "../http/refusal.js";
import type { DictRules } from "../options.js";
import { findMalformation, type SentEntry } from "./messages.js";

export interface Submission {
  readonly user: string | undefined;
  readonly entries: readonly SentEntry[];
}

export interface Admission {
  readonly lines: readonly string[];
  /** The pushes that add nothing, with why. */
  readonly refusals: ReadonlyMap<Submission, Error>;
}

const longestReason = 1000;

export function admit(
  { tree, writers }: Replica,
  submissions: readonly Submission[],
  dict: string,
  rules: DictRules,
): Admission {
  const now = Date.now();
  // A log that was restored from a backup may get the same entry at the same position again. This
  // makes the line differ all the same, so that a client's cursor shows the change.
  const commit = randomId().slice(0, 6);
  const admitted = new Map<string, number>();
  const lastNumber = (writer: string) => admitted.get(writer) ?? writers.get(writer) ?? 0;
  const lines: string[] = [];
  const refusals = new Map<Submission, Error>();
  const trials: Applied[] = [];
  try {
    for (const submission of submissions) {
      const gap = findGap(submission.entries, lastNumber);
      if (gap) refusals.set(submission, gap);
      for (const sent of gap ? [] : submission.entries) {
        const { writer, number } = sent;
        if (number <= lastNumber(writer)) continue;
        const entry = {
          writer,
          number,
          // A time in the future would hold back `at` and `retain` for every later entry.
          time: Math.min(Math.max(sent.time, 0), now),
          ops: sent.ops as Operation[],
          resumes: number > lastNumber(writer) + 1 || undefined,
          user: submission.user,
          commit,
        };
        let rejected = sent.rejected ?? findMalformation(sent.ops);
        if (rules.schema || rules.validate) rejected ??= judge(tree, entry, dict, rules, trials);
        admitted.set(writer, number);
        // What was rejected is neither stored nor shown to other users.
        const stored =
          rejected === undefined
            ? entry
            : { ...entry, ops: [], rejected: rejected.slice(0, longestReason) };
        lines.push(JSON.stringify(stored));
      }
    }
  } finally {
    revert(trials.flatMap(({ changes }) => changes));
  }
  return { lines, refusals };
}

function findGap(
  entries: readonly SentEntry[],
  lastNumber: (writer: string) => number,
): Refusal | undefined {
  const reached = new Map<string, number>();
  for (const { writer, number, resumes } of entries) {
    const last = reached.get(writer) ?? lastNumber(writer);
    if (number > last + 1 && !resumes) {
      return new Refusal(409, "gap", `Entry ${last + 1} of writer ${writer} must come first.`);
    }
    reached.set(writer, Math.max(last, number));
  }
  return undefined;
}

/** Tries an entry on the tree, where it stays if it passes, since the next may depend on it. */
function judge(
  tree: Tree,
  entry: Entry,
  dict: string,
  { schema, validate }: DictRules,
  trials: Applied[],
): string | undefined {
  const trial = unapplied(entry);
  applyEntry(tree, trial);
  trials.push(trial);
  const get = (path: Path) => {
    const value = readValue(tree, encodePath(path));
    return value === absent ? undefined : value;
  };
  let verdict: unknown;
  try {
    if (schema) checkChanges(schema, tree, trial.changes);
    // An entry that does not apply is still shown in everyone's history, so it is judged too.
    verdict = validate?.(describeEntry(entry), { dict, get });
  } catch (error) {
    verdict = error instanceof Error ? error.message : String(error);
  }
  if (verdict instanceof Promise) {
    verdict.catch(() => {});
    throw new TypeError(`The validate function of dict "${dict}" must be synchronous.`);
  }
  if (verdict !== false && typeof verdict !== "string") return undefined;
  revert(trials.pop()!.changes);
  return verdict || "The server's validate function refused it.";
}
