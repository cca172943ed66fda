import type { Snapshot } from "../state/snapshot.js";
import { versionOf, type PreviousState } from "../entries/lines.js";

/** Milliseconds of the log's own time for which an older app may still come back to this copy. */
const keptTime = 30 * 86_400_000;

/**
 * The last state of each version that the dict has left. An older app goes on from it, and its
 * writes are carried over from it.
 *
 * Invariant: each holds the entries of its version that were settled here or have been carried over.
 */
export class PreviousStates {
  readonly #byVersion = new Map<number, PreviousState>();
  /** The state that each stored migration ran on, by the version that it led to. */
  readonly #origins = new Map<number, Snapshot>();

  constructor(previousStates: readonly PreviousState[] = []) {
    for (const { state, time, migratedTo } of previousStates) this.keep(state, time, migratedTo);
  }

  /** It is unknown if a snapshot hid the migration, or a checkpoint has followed carried entries. */
  originOf(version: number): Snapshot | undefined {
    return this.#origins.get(version);
  }

  get(version: number): Snapshot | undefined {
    return this.#byVersion.get(version)?.state;
  }

  /** That of this version, or else of the latest before it that has one. */
  nearest(version: number): Snapshot | undefined {
    const earlier = [...this.#byVersion.keys()].filter((kept) => kept <= version);
    return this.get(Math.max(...earlier));
  }

  keep(state: Snapshot, time: number, migratedTo?: number): void {
    this.#byVersion.set(versionOf(state), { time, state, migratedTo });
    if (migratedTo) this.#origins.set(migratedTo, state);
  }

  /** Those that are recent, or that the oldest version still in use may need. */
  summarize(now: number, oldestInUse = Infinity): PreviousState[] | undefined {
    const needed = oldestInUse < Infinity && this.nearest(oldestInUse);
    const kept = [...this.#byVersion.values()].filter(
      ({ time, state }) =>
        now - time < keptTime || state === needed || versionOf(state) >= oldestInUse,
    );
    return kept.length > 0 ? kept : undefined;
  }
}
