import { keyText } from "../paths.js";
import { Tree } from "../state/tree.js";
import type { Applied } from "../entries/applied.js";
import { entryId, isMigration, type Entry, type Outcome, type Summary } from "../entries/lines.js";
import { Reversals } from "./reversals.js";
import { restoredWriter, Writers } from "./writers.js";

export type Failure = readonly [reason: string, isRejected: boolean];

const keptOutcomes = 10_000;
/** Characters of outcomes in a summary, which every new device downloads. */
const outcomesSize = 2 ** 20;

/**
 * The entries that have their final place in the log's order, and what they add up to.
 *
 * Invariant: the state depends on those entries alone, so every replica that has settled `count` of
 * them holds the same. The pending writes lie on top of it in the same `tree`.
 */
export class SettledState {
  readonly tree: Tree;
  /** The app's version of its shape. The tree, with what is pending on top, may show another. */
  version: number;
  /** How many entries it holds, and the latest of their times. */
  count: number;
  time: number;
  readonly writers: Writers;
  /** The top-level keys that hold a default which nobody has written to. */
  readonly defaults: Set<string>;
  /** Kept up in a server's log only. */
  readonly reversals: Reversals;
  readonly #outcomes: Outcome[];

  /** Without a summary it is the start of a log. */
  constructor(summary?: Summary) {
    if (summary && !summary.state) throw new TypeError("it has no state");
    this.tree = new Tree(summary?.state);
    this.version = this.tree.version;
    this.count = summary?.count ?? 0;
    this.time = summary?.time ?? 0;
    this.writers = new Writers(summary);
    this.defaults = new Set(summary?.defaults);
    this.reversals = new Reversals(summary?.reversals, this.count);
    this.#outcomes = [...(summary?.outcomes ?? [])];
  }

  /** Why each of the latest entries that had no effect had none. */
  get outcomes(): readonly Outcome[] {
    return this.#outcomes;
  }

  /** Returns a look-up in those outcomes, which finds an entry as first written or as restored. */
  failureFinder(): (entry: Pick<Entry, "writer" | "number">) => Failure | undefined {
    const failures = new Map(this.#outcomes.map(([id, ...failure]) => [id, failure]));
    return ({ writer, number }) =>
      failures.get(entryId({ writer, number })) ??
      failures.get(entryId({ writer: restoredWriter(writer), number }));
  }

  lastNumber(writer: string): number {
    return this.writers.last(writer);
  }

  /** Counts the next entry, whose changes, if it has any, are on the tree already. */
  add(applied: Applied, isServed: boolean): void {
    const { entry, failure } = applied;
    this.count++;
    if (failure === undefined && isMigration(entry)) this.version = this.tree.version;
    if (entry.time > this.time) this.time = entry.time;
    this.writers.add(entry, isServed);
    if (isServed) this.reversals.add(applied, this.count);
    if (entry.isDefault || this.defaults.size > 0) this.#noteDefaults(applied);
    if (failure === undefined) return;
    this.#outcomes.push([entryId(entry), failure, entry.rejected !== undefined]);
    // Trimmed in bulk, since removing an array's first item each time is slow.
    if (this.#outcomes.length > 2 * keptOutcomes) this.#outcomes.splice(0, keptOutcomes);
  }

  #noteDefaults(applied: Applied): void {
    const { isDefault, ops } = applied.entry;
    for (const [index, { op, path }] of ops.entries()) {
      if (!applied.changes[index]) continue;
      if (path.length === 0) this.defaults.clear();
      else if (isDefault && op === "ensure" && path.length === 1)
        this.defaults.add(keyText(path[0]!));
      else this.defaults.delete(keyText(path[0]!));
    }
  }

  /** Its part of a summary, but for the state. */
  summarize(isServed: boolean) {
    let size = 0;
    const outcomes = this.#outcomes.slice(-keptOutcomes);
    const lastLeftOut = outcomes.findLastIndex(([id, reason]) => {
      size += id.length + reason.length;
      return size > outcomesSize;
    });
    return {
      count: this.count,
      time: this.time,
      ...this.writers.summarize(isServed),
      outcomes: outcomes.slice(lastLeftOut + 1),
      defaults: this.defaults.size > 0 ? [...this.defaults] : undefined,
      reversals: isServed ? this.reversals.summarize() : undefined,
    } satisfies Partial<Summary>;
  }
}
