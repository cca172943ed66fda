// What differs between two runs of a migration on one state, such as a time that it adds, shows up
// as a difference though nobody wrote it.
import { fingerprint, Tree, type Snapshot } from "@daybook/replica/internal";
import { findDifferences, type Difference } from "./differences.js";

/** Each call runs the migration anew, on the state before some entries or after them. */
export interface Runs {
  before(): Tree;
  after(): Tree;
}

/**
 * Returns a test of whether nobody wrote a difference. `start` is the migrated state before the
 * entries. What a write put in such a field, as under `due ??= new Date()`, comes out the same in
 * two runs, and is not what a run without the write has between them.
 */
export function nondeterminismTest(
  start: Snapshot,
  runs: Runs,
): (difference: Difference) => boolean {
  let between: Map<string, Difference> | undefined;
  let repeated: Tree | undefined;
  return ({ path, address, value }) => {
    between ??= new Map(
      findDifferences(new Tree(start), runs.before()).map((each) => [each.address, each]),
    );
    const unwritten = between.get(address)?.value;
    if (unwritten === undefined || value === undefined) return false;
    repeated ??= runs.after();
    const hash = fingerprint(value);
    return hash !== fingerprint(repeated.read(path)) || hash === fingerprint(unwritten);
  };
}
