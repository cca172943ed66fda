// Usually the settled state, the pending entries and the app are all of one version. This is what
// lies on the settled state when they are not. docs/dict-format.md has the rules.
import type { Json } from "@daybook/core";
import { isSameList } from "../collections.js";
import { messageOf } from "../errors.js";
import type { Snapshot } from "../state/snapshot.js";
import type { Tree } from "../state/tree.js";
import { fingerprint } from "../values/compare.js";
import type { App } from "./app.js";
import { unapplied, type Applied } from "../entries/applied.js";
import { entryId, randomId, versionField, versionOf } from "../entries/lines.js";
import type { CarriedLine, Entry } from "../entries/lines.js";
import type { SettledState } from "../replica/settled.js";
import { byId, carryOver, lastStateOf } from "./carried-lines.js";
import { itemsNamedBy, NameResolver, type Sources } from "./name-resolver.js";

/** A migration that has been computed, and is in no log. */
interface Bridge {
  readonly input: Json;
  readonly isNamed: boolean;
  /** The last good one, if there is a fault. */
  readonly result: Snapshot;
  readonly entry: Entry;
  readonly fault: Error | undefined;
}

interface Surroundings extends Sources {
  readonly settled: SettledState;
  readonly isServed: boolean;
  readonly pending: { readonly logged: ReadonlyMap<string, Applied> };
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
      const state = this.#showsLatest
        ? { value: settled.tree.read([])! }
        : lastStateOf(ground, this.#replica);
      yield unapplied(leadTo(state, settled.version));
    }
    yield* this.#onGround(pending, ground);
    const versions = new Set([appVersion, ...pending.map(({ entry }) => versionOf(entry))]);
    for (const version of [...versions].sort((left, right) => left - right)) {
      if (version <= ground || version > appVersion) continue;
      const onTop = pending.filter(({ entry }) => versionOf(entry) === version);
      // A released build wrote its entries with the ids of a stored migration, and did not mark them.
      const isNamed = onTop.every(
        ({ entry }) => entry.isRevisable || itemsNamedBy(entry).length === 0,
      );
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

  #carry(held: readonly Entry[], to: number): CarriedLine[] {
    // Like any pending entry, a carried one is replayed as it is on a state that has moved on.
    if (this.#carried?.to !== to || !isSameList(this.#carried.held, held)) {
      this.#carried = { held, to, lines: carryOver(held, to, this.#app, this.#replica) };
    }
    return this.#carried.lines;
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
