// Writes in the next version's shape are the difference between migrating a state with them and
// without them.
import type { Json } from "@daybook/core";
import {
  entryId,
  HeldReplay,
  messageOf,
  revert,
  Tree,
  weigh,
  type Applied,
  type CarriedLine,
  type CarryTask,
  type Entry,
  type Operation,
} from "@daybook/replica/internal";
import { Shadow } from "./shadow.js";
import { groupEntries, withDefaultsMarked, withoutUndone, type Unit } from "./units.js";

/** Gives a state of the version `from` the next one's shape. */
type MigrateOnce = (state: Json, from: number) => Json;

/** Each difference costs two migrations of the whole state. Those of so many characters are made. */
const budget = 2 ** 22;

export function carry(
  given: CarryTask,
  migrate: MigrateOnce,
): Pick<CarriedLine, "entries" | "conflicts"> {
  const task = { ...given, entries: withDefaultsMarked(given) };
  const carrier = new Carrier(task, migrate);
  const size = weigh(task.base.value) + weigh(task.entries as unknown as Json);
  for (const group of groupEntries(withoutUndone(task), Math.ceil(budget / size)))
    carrier.take(group);
  return carrier.result();
}

class Carrier {
  readonly #task: CarryTask;
  readonly #migrate: MigrateOnce;
  /** The old version's state, with the entries that have been taken. */
  readonly #tree: Tree;
  readonly #replay: HeldReplay;
  #shadow: Shadow | undefined;
  readonly #operations = new Map<string, readonly Operation[]>();
  readonly #conflicts = new Map<string, string>();

  constructor(task: CarryTask, migrate: MigrateOnce) {
    this.#task = task;
    this.#migrate = migrate;
    this.#tree = new Tree(task.base);
    this.#replay = new HeldReplay(this.#tree, task.writers);
  }

  /** A group's difference goes to its last entry. If a migration throws, the group is halved. */
  take(group: readonly Unit[]): void {
    const entries = group.flat();
    const before = this.#tree.read([])!;
    const steps = entries.map((entry) => this.#replay.apply(entry));
    try {
      this.#operations.set(entryId(entries.at(-1)!), this.#difference(before, steps));
      for (const { entry, failure } of steps) {
        if (failure !== undefined) this.#conflicts.set(entryId(entry), failure);
      }
    } catch (error) {
      // A state with only some of its defaults may not migrate. With the rest, the writes on it can.
      if (!this.#shadow && entries.every(({ isDefault }) => isDefault)) return;
      revert(steps.flatMap(({ changes }) => changes));
      if (group.length > 1 && this.#shadow) {
        this.take(group.slice(0, group.length >> 1));
        this.take(group.slice(group.length >> 1));
        return;
      }
      // A default is no write, and the newer app has its own.
      for (const entry of entries.filter(({ isDefault }) => !isDefault)) {
        this.#conflicts.set(entryId(entry), messageOf(error));
      }
    }
  }

  result(): Pick<CarriedLine, "entries" | "conflicts"> {
    const version = this.#tree.version + 1;
    const entries = this.#task.entries.map((entry): Entry => {
      const { writer, number, time, resumes, rejected, isDefault } = entry;
      const ops = this.#operations.get(entryId(entry)) ?? [];
      return { writer, number, time, version, ops, resumes, rejected, isDefault };
    });
    return { entries, conflicts: [...this.#conflicts] };
  }

  #difference(before: Json, steps: readonly Applied[]): Operation[] {
    const { version } = this.#tree;
    const after = this.#tree.read([])!;
    if (after === before) return [];
    const migrate = {
      before: () => this.#migrate(before, version),
      after: () => this.#migrate(after, version),
    };
    this.#shadow ??= new Shadow(
      { value: migrate.before(), version: version + 1 },
      this.#task.target,
    );
    const originals = steps.flatMap(({ entry, failure }) => (failure === undefined ? entry : []));
    return this.#shadow.advance(originals, migrate);
  }
}
