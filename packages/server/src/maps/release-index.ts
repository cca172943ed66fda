import { waitAtMost } from "@daybook/core";
import type { Manifest, MapStore } from "./map-store.js";

/** Each release's manifests, by `buildKey`. */
export type Releases = ReadonlyMap<string, readonly Manifest[]>;

interface Listing {
  readonly startedAt: number;
  endedAt?: number;
  /** Resolves when records need wait for it no longer. */
  ready?: Promise<void>;
}

/** Milliseconds for which a listing stands, and so after which other servers' uploads are seen. */
export const listingTime = 1000;
const patience = 2000;
/** After a listing that took this long, the next ones do not hold records up. */
const slowListing = 250;
/** But nobody relies unasked on what was listed this long ago: a release may have come since. */
const idleTime = 10_000;

/** Which releases have uploads. One listing answers for all, whatever releases clients make up. */
export class ReleaseIndex {
  #releases: Releases | undefined;
  #listing: Listing | undefined;
  /** Listings are numbered, since one may end after a later one. */
  #begun = 0;
  #applied = 0;

  constructor(
    private readonly store: MapStore,
    private readonly report: (cause: unknown) => void,
  ) {}

  /** The latest that is known, or nothing while the store has never answered. */
  async read(): Promise<Releases | undefined> {
    const last = this.#listing;
    const isDue = last?.endedAt !== undefined && last.startedAt + listingTime <= Date.now();
    if (!last || isDue) this.#listing = this.#list(last);
    await this.#listing!.ready;
    return this.#releases;
  }

  /** The next `read` waits for a new listing. */
  expire(): void {
    this.#listing = undefined;
  }

  #list(last: Listing | undefined): Listing {
    const listing: Listing = { startedAt: Date.now() };
    const number = ++this.#begun;
    const done = this.store
      .manifests()
      .then((manifests) => {
        if (number < this.#applied) return;
        this.#applied = number;
        this.#releases = byBuild(manifests);
      }, this.report)
      .finally(() => (listing.endedAt = Date.now()));
    const { startedAt = 0, endedAt = 0 } = last ?? {};
    const isBehind = endedAt - startedAt > slowListing && endedAt + idleTime > Date.now();
    if (!isBehind) listing.ready = waitAtMost(patience, done);
    return listing;
  }
}

function byBuild(manifests: readonly Manifest[]): Releases {
  const releases = new Map<string, Manifest[]>();
  for (const manifest of manifests) {
    if (!releases.get(manifest.build)?.push(manifest)) releases.set(manifest.build, [manifest]);
  }
  return releases;
}
