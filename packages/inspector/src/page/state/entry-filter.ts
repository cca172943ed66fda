import type { Json } from "@daybook/core";
import { overlaps, type Applied } from "@daybook/replica/tree";
import { spellPath } from "./preview.js";

/** Entries that wrote at, above or below `path`, and that have each of the words in their row. */
export function compileEntryFilter(text: string, path: readonly Json[]) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  return (step: Applied): boolean => {
    if (path.length > 0 && !writtenPaths(step).some((written) => overlaps(written, path))) {
      return false;
    }
    if (words.length === 0) return true;
    const { user = "", writer, ops, rejected } = step.entry;
    const outcome = rejected !== undefined ? "rejected" : step.failure ? "skipped" : "";
    const writes = writtenPaths(step).map((written, at) => `${ops[at]!.op} ${spellPath(written)}`);
    const all = [user, writer, outcome, ...writes].join(" ").toLowerCase();
    return words.every((word) => all.includes(word));
  };
}

/** An array's item may have moved between the write and its place in the log. */
function writtenPaths({ entry, changes }: Applied): (readonly Json[])[] {
  return entry.ops.map(({ path }, index) => {
    const actual = changes[index]?.path ?? [];
    return [...actual, ...path.slice(actual.length)];
  });
}
