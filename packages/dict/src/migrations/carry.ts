// Puts the held entries of one version into the next version's shape: see replay.ts.
import type { Json } from "@daybook/core";
import {
  capture,
  entryId,
  HeldReplay,
  messageOf,
  revert,
  Tree,
  unescapeKey,
  weigh,
  type Applied,
  type CarriedLine,
  type CarryTask,
  type Entry,
  type Operation,
  type Snapshot,
} from "@daybook/replica/internal";
import { groupEntries, withDefaultsMarked, withoutUndone } from "./held-entries.js";
import { hasKeys } from "./migrate.js";
import { replay } from "./replay.js";
import { recordStep, type Step } from "./steps.js";

/** Gives a state the next version's shape, with names for ids. It runs on an empty state too. */
type MigrateOnce = (state: Snapshot) => Snapshot;

/** Checking an entry costs a run of the migration. Past so many characters, entries share runs. */
const budget = 2 ** 22;

export function carry(
  given: CarryTask,
  migrate: MigrateOnce,
): Pick<CarriedLine, "entries" | "conflicts"> {
  const task = { ...given, entries: withDefaultsMarked(given) };
  const entries = withoutUndone(task.entries);
  const carrier = new Carrier(task, migrate);
  const size = weigh(task.base.value) + weigh(entries as unknown as Json);
  for (const group of groupEntries(entries, Math.ceil(budget / size))) carrier.take(group);
  const version = (task.base.version ?? 1) + 1;
  return {
    entries: task.entries.map((entry): Entry => {
      const { writer, number, time, resumes, rejected, isDefault } = entry;
      const ops = carrier.operations.get(entryId(entry)) ?? [];
      return { writer, number, time, version, ops, resumes, rejected, isDefault };
    }),
    conflicts: [...carrier.conflicts],
  };
}

/** Invariant: between groups, `#migrated` is the migration of `#old`, if it has been worked out. */
class Carrier {
  /** Both by the id of the entry. */
  readonly operations = new Map<string, readonly Operation[]>();
  readonly conflicts = new Map<string, string>();
  readonly #migrate: MigrateOnce;

  readonly #old: Tree;
  readonly #replay: HeldReplay;
  #migrated: Tree | undefined;

  constructor({ base, writers }: CarryTask, migrate: MigrateOnce) {
    this.#migrate = migrate;

    this.#old = new Tree(base);
    this.#replay = new HeldReplay(this.#old, writers);
  }

  /** A group is halved until each entry's own part is plain, and each failure is one entry's. */
  take(group: readonly Entry[]): void {
    const before = this.#old.capture();
    const applied = group.map((entry) => this.#replay.apply(entry));
    if (group[0]!.isDefault) return this.#takeDefaults(group, before);
    try {
      const operations = this.#translate(applied, before);
      if (operations) {
        for (const [id, own] of operations) this.operations.set(id, own);
        for (const { entry, failure } of applied) {
          if (failure !== undefined) this.conflicts.set(entryId(entry), failure);
        }
        return;
      }
    } catch (error) {
      if (group.length === 1) this.conflicts.set(entryId(group[0]!), messageOf(error));
    }
    revert(applied.flatMap(({ changes }) => changes));
    if (group.length === 1) return;
    this.take(group.slice(0, group.length >> 1));
    this.take(group.slice(group.length >> 1));
  }

  #translate(applied: readonly Applied[], before: Snapshot): Map<string, Operation[]> | undefined {
    const old = this.#old;
    revert(applied.flatMap(({ changes }) => changes));
    const steps = applied.flatMap(({ entry, changes }) =>
      changes.map((change, index): Step => {
        const step = recordStep(old, entry.ops[index]!, entryId(entry));
        change?.apply();
        return step;
      }),
    );
    if (steps.length === 0) return new Map();
    const runs = { before: () => this.#run(before), after: () => this.#run(old.capture()) };
    this.#migrated ??= runs.before();
    return replay(steps, { old, migrated: this.#migrated, runs });
  }

  /** Defaults add the keys that are missing, and never change or fill what is there. */
  #takeDefaults(group: readonly Entry[], before: Snapshot): void {
    try {
      const known = hasKeys(before.value) ? (this.#migrated ?? this.#run(before)) : new Tree();
      const migrated = this.#run(this.#old.capture());
      const operations = Object.keys(migrated.read([])!)
        .map((key) => [unescapeKey(key)])
        .filter((path) => known.find(path) === undefined)
        .map((path): Operation => ({ op: "ensure", path, ...capture(migrated.find(path)!) }));
      this.operations.set(entryId(group.at(-1)!), operations);
      this.#migrated = migrated;
    } catch {
      // A state with only some of its defaults may not migrate. The newer app has its own.
      this.#migrated = undefined;
    }
  }

  /** An empty state is of every version. What a migration adds even to that is no write's doing. */
  #run(state: Snapshot): Tree {
    try {
      return new Tree(this.#migrate(state));
    } catch (error) {
      if (hasKeys(state.value)) throw error;
      return new Tree({ value: {}, version: this.#old.version + 1 });
    }
  }
}
