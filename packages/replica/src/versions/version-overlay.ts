// Usually the settled state, the pending entries and the app are all of one version. This is what
// lies on the settled state when they are not. docs/dict-format.md has the rules.
import type { Json } from "@daybook/core";
import { messageOf } from "../errors.js";
import type { Snapshot } from "../state/snapshot.js";
import { Tree } from "../state/tree.js";
import { fingerprint } from "../values/compare.js";
import type { App } from "./app.js";
import { applyEntry, unapplied, type Applied } from "../entries/applied.js";
import { entryId, randomId, versionField, versionOf } from "../entries/lines.js";
import type { CarriedLine, Entry } from "../entries/lines.js";
import type { SettledState } from "../replica/settled.js";
import { NameResolver, namesItems } from "./name-resolver.js";
import type { NamedStates } from "./named-states.js";
import type { PreviousStates } from "./previous-states.js";

/** A migration that has been computed, and is in no log. */
interface Bridge {
  readonly input: Json;
  readonly isNamed: boolean;
  /** The last good one, if there is a fault. */
  readonly result: Snapshot;
  readonly entry: Entry;
  readonly fault: Error | undefined;
}

interface Surroundings {
  readonly settled: SettledState;
  readonly isServed: boolean;
  readonly pending: { readonly logged: ReadonlyMap<string, Applied> };
  readonly previousStates: PreviousStates;
  readonly namedStates: NamedStates;
}

/**
 * Leads from the settled state to the app's version. From the bottom up:
 *
 * 1. If the app is older than the settled state, the previous state of the app's version takes its place.
 * 2. The pending entries of that ground's version, with older ones carried over to it.
 * 3. For each later version that has entries, up to the app's: a bridge to it, and those entries.
 *
 * Entries that are newer than the app stay off the tree. Nothing here is stored: the app's
 * `VersionKeeper` stores the carried entries, and the first bridge is the migration that it proposes.
 */
export class VersionOverlay {
  /** For the entries that are put on the tree, until they are next lifted. */
  names: NameResolver;
  readonly #app: App;
  readonly #replica: Surroundings;
  /** By the version that they start from. */
  readonly #bridges = new Map<number, Bridge>();
  #carried: { held: readonly Entry[]; to: number; lines: CarriedLine[] } | undefined;
  #migratedPrevious: { source: Snapshot | undefined; state: Snapshot } | undefined;
  #fault: Error | undefined;

  constructor(app: App, replica: Surroundings) {
    this.#app = app;
    this.#replica = replica;
    this.names = new NameResolver(replica);
  }

  get appVersion(): number {
    return this.#app.version;
  }

  /** Why the app does not see the latest state: a migration of it has failed. */
  get fault(): Error | undefined {
    return this.#fault;
  }

  /** Whether the dict has gone on to a version that the app does not know. */
  get isOutdated(): boolean {
    return this.#replica.settled.version > this.#app.version;
  }

  /** Whether an outdated app would be shown an empty state in place of the dict's. */
  get hasNothingToShow(): boolean {
    return this.isOutdated && !this.#hasOwnState && !this.#showsLatest;
  }

  get #hasOwnState(): boolean {
    const { previousStates, pending } = this.#replica;
    const { value = {} } = previousStates.nearest(this.#app.version) ?? {};
    return Object.keys(value!).length > 0 || pending.logged.size > 0;
  }

  /** A job on a server's own log that names no version, such as a backup, reads the state as it is. */
  get #showsLatest(): boolean {
    return this.#replica.isServed && this.#app.version === 1 && !this.#hasOwnState;
  }

  /** Whether the app's version is one that the dict has yet to reach. */
  get isAhead(): boolean {
    return this.#replica.settled.version < this.#app.version;
  }

  /** The lines that carry the pending entries of older versions over to the settled one. */
  get carriedLines(): readonly CarriedLine[] {
    return this.isOutdated ? [] : (this.#carried?.lines ?? []);
  }

  /** The migration to propose while the app is ahead, once no entry is pending beneath it. */
  nextMigration(): Entry {
    if (this.#fault) throw this.#fault;
    const { entry, input, result } = this.#bridges.get(this.#replica.settled.version)!;
    const migration = onlyFrom(input, entry);
    this.#replica.namedStates.propose(migration.ops[0]!.expect!, result);
    return migration;
  }

  isNeededFor(pending: readonly Applied[]): boolean {
    const { version } = this.#app;
    return (
      this.#replica.settled.version !== version ||
      pending.some(({ entry }) => versionOf(entry) !== version)
    );
  }

  /** Lets go of the states that it has kept. */
  end(hasPendingEntries: boolean): void {
    if (!hasPendingEntries) this.#replica.namedStates.clear();
    this.#bridges.clear();
    this.#carried = undefined;
    this.#migratedPrevious = undefined;
    this.#fault = undefined;
  }

  renewNames(): void {
    this.names = new NameResolver(this.#replica);
  }

  /** What to apply, in order. Each step is worked out from the tree with those before it applied. */
  *steps(pending: readonly Applied[]): Generator<Applied> {
    const { settled } = this.#replica;
    const appVersion = this.#app.version;
    const ground = Math.min(settled.version, appVersion);
    this.#fault = undefined;
    if (this.isOutdated) {
      const state = this.#showsLatest ? { value: settled.tree.read([])! } : this.#stateAt(ground);
      yield unapplied(leadTo(state, settled.version));
    }
    yield* this.#onGround(pending, ground);
    const versions = new Set([appVersion, ...pending.map(({ entry }) => versionOf(entry))]);
    for (const version of [...versions].sort((left, right) => left - right)) {
      if (version <= ground || version > appVersion) continue;
      const onTop = pending.filter(({ entry }) => versionOf(entry) === version);
      // A released build wrote its entries with the ids of a stored migration, and did not mark them.
      const isNamed = onTop.every(({ entry }) => entry.isRevisable || !namesItems(entry));
      yield unapplied(this.#bridge(settled.tree, version, isNamed));
      yield* onTop;
    }
  }

  *#onGround(pending: readonly Applied[], ground: number): Generator<Applied> {
    const held = pending.map(({ entry }) => entry).filter((entry) => versionOf(entry) < ground);
    if (held.length === 0) this.#carried = undefined;
    let carried: Map<string, Entry> | undefined;
    for (const applied of pending) {
      const version = versionOf(applied.entry);
      if (version === ground) yield applied;
      if (version >= ground) continue;
      carried ??= byId(this.#carry(held, ground).at(-1)!.entries);
      yield unapplied(carried.get(entryId(applied.entry))!);
    }
  }

  /** One line for each version on the way, since entries of the versions between join in. */
  #carry(held: readonly Entry[], to: number): CarriedLine[] {
    // Like any pending entry, a carried one is replayed as it is on a state that has moved on.
    const known = this.#carried;
    if (known?.to === to && isSameList(known.held, held)) return known.lines;
    const { settled, previousStates } = this.#replica;
    const { writers } = settled;
    const lines: CarriedLine[] = [];
    let current = held;
    for (let from = lowestVersion(held); from < to; from++) {
      const base = this.#stateAt(from);
      const own = current.filter((entry) => versionOf(entry) === from);
      const entries = this.#resolveAll(own, base, "revise");
      const next = from + 1 === to ? undefined : this.#stateAt(from + 1);
      const { entries: named, conflicts } = this.#app.carry({ entries, base, writers });
      const carried = this.#resolveAll(named, next ?? settled.tree.capture(), "resolve");
      lines.push({
        kind: "carried",
        from,
        base: previousStates.get(from) ? undefined : base,
        next: previousStates.get(from + 1) ? undefined : next,
        entries: carried,
        conflicts,
      });
      const found = byId(carried);
      current = current.map((entry) => found.get(entryId(entry)) ?? entry);
    }
    this.#carried = { held, to, lines };
    return lines;
  }

  #resolveAll(entries: readonly Entry[], state: Snapshot, how: "revise" | "resolve"): Entry[] {
    const tree = new Tree(state);
    const names = new NameResolver(this.#replica);
    return entries.map((named) => {
      const entry = names[how](named, tree);
      applyEntry(tree, unapplied(entry));
      return entry;
    });
  }

  /** The last state of a version that the dict has left. This copy may never have held that version. */
  #stateAt(version: number): Snapshot {
    const source = this.#replica.previousStates.nearest(version);
    if (source && versionOf(source) === version) return source;
    const known = this.#migratedPrevious;
    if (known && known.source === source && versionOf(known.state) === version) return known.state;
    let state: Snapshot = { value: {}, version: versionField(version) };
    try {
      if (source) state = this.#app.migrateNamed(source, version);
    } catch {
      // The writes on it then find nothing to apply to, and become conflicts.
    }
    this.#migratedPrevious = { source, state };
    return state;
  }

  #bridge(tree: Tree, to: number, isNamed: boolean): Entry {
    const from = tree.version;
    const input = tree.read([])!;
    let bridge = this.#bridges.get(from);
    if (bridge?.input !== input || bridge.result.version !== to || bridge.isNamed !== isNamed) {
      const lastGood = bridge?.result.version === to ? bridge.result : { value: {}, version: to };
      const { result = lastGood, fault } = this.#tryMigrating(tree.capture(), to);
      const entry = leadTo(isNamed ? result : { ...result, lists: undefined }, from);
      bridge = { input, isNamed, result, fault, entry };
      this.#bridges.set(from, bridge);
    }
    this.#fault ??= bridge.fault;
    return bridge.entry;
  }

  #tryMigrating(state: Snapshot, to: number): { result?: Snapshot; fault?: Error } {
    try {
      const result = this.#app.migrateNamed(state, to);
      if (to === this.#app.version) this.#app.check(result.value);
      return { result };
    } catch (error) {
      return { fault: error instanceof Error ? error : new Error(messageOf(error)) };
    }
  }
}

/** A migration that applies only to the state `input`. */
export function migrationOf(input: Json, from: number, result: Snapshot): Entry {
  return onlyFrom(input, leadTo(result, from));
}

/** Released servers refuse a migration that has `lists`, so its items get their ids by content. */
function onlyFrom(input: Json, migration: Entry): Entry {
  const operation = { ...migration.ops[0]!, lists: undefined, expect: fingerprint(input) };
  return { ...migration, ops: [operation] };
}

/** Under a writer of its own, since most are computed again and never stored. */
function leadTo(state: Snapshot, from: number): Entry {
  return {
    writer: randomId(),
    number: 1,
    time: Date.now(),
    version: versionField(from),
    ops: [{ op: "migrate", path: [], ...state, version: versionOf(state) }],
  };
}

export function lowestVersion(entries: readonly Entry[]): number {
  return entries.reduce((lowest, entry) => Math.min(lowest, versionOf(entry)), Infinity);
}

function byId(entries: readonly Entry[]): Map<string, Entry> {
  return new Map(entries.map((entry) => [entryId(entry), entry]));
}

function isSameList(left: readonly Entry[], right: readonly Entry[]): boolean {
  return left.length === right.length && left.every((entry, index) => entry === right[index]);
}
