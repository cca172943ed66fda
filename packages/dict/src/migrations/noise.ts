// Noise is what differs between two runs of a migration on one state, such as a time that it adds.
// It shows up in a difference though nobody wrote it.
import { fingerprint, isGuard, type Operation } from "@daybook/replica/internal";

/**
 * The paths at which `operations` hold only noise. `unwritten` is the same difference without the
 * writes, and `repeat` gives it with them once more. What a write put in a noisy field, as under
 * `due ??= new Date()`, comes out the same both times, and is not what `unwritten` has between them.
 */
export function findNoise(
  operations: readonly Operation[],
  unwritten: readonly Operation[],
  repeat: () => readonly Operation[],
): Set<string> {
  const between = valuesSet(unwritten);
  if (between.size === 0) return new Set();
  const [first, second] = [valuesSet(operations), valuesSet(repeat())];
  const isWritten = (path: string) =>
    first.get(path) === second.get(path) && first.get(path) !== between.get(path);
  return new Set([...between.keys()].filter((path) => !isWritten(path)));
}

export function withoutNoise(operations: Operation[], noise: ReadonlySet<string>): Operation[] {
  if (noise.size === 0) return operations;
  const kept = operations.filter(({ path }) => !noise.has(JSON.stringify(path)));
  const writes = kept.filter((operation) => !isGuard(operation));
  const needed = new Set(writes.map(({ path }) => JSON.stringify(path.slice(0, -1))));
  return kept.filter(
    (operation) => !isGuard(operation) || needed.has(JSON.stringify(operation.path)),
  );
}

/** The fingerprint of each value that is set, by its path. */
function valuesSet(operations: readonly Operation[]): Map<string, number> {
  const sets = operations.filter(({ op }) => op === "set");
  return new Map(sets.map(({ path, value }) => [JSON.stringify(path), fingerprint(value)]));
}
