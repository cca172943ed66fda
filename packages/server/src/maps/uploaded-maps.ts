import { candidatePaths, isHashedPath, mapPatience } from "@daybook/alerts/server";
import type { Finding, Script } from "@daybook/alerts/server";
import { waitAtMost } from "@daybook/core";
import { messageOf } from "@daybook/replica";
import { LRUCache } from "lru-cache";
import { buildKey, type ListedScript, type Manifest, type MapStore } from "./map-store.js";
import type { Scripts } from "./map-store.js";
import { ReleaseIndex } from "./release-index.js";

/** The reading of one release's manifests. */
interface Reading {
  readonly ready: Promise<void>;
  scripts?: Scripts;
  /** Another upload has replaced them since they were listed. */
  isGone?: boolean;
  failedAt?: number;
}

const pauseAfterFailure = 5000;

/** Finds the uploaded map of a script. It keeps what it has read, so the store is seldom asked. */
export class UploadedMaps {
  readonly #index: ReleaseIndex;
  /** By the manifests' keys, whose values never change. */
  readonly #readings = new LRUCache<string, Reading>({ max: 100 });
  readonly #report: (cause: unknown) => void;

  constructor(
    private readonly store: MapStore,
    report: (error: Error) => void,
  ) {
    this.#report = (cause) =>
      report(new Error(`Uploaded source maps cannot be read: ${messageOf(cause)}`, { cause }));
    this.#index = new ReleaseIndex(store, this.#report);
  }

  /** To be called after an upload. */
  refresh(): void {
    this.#index.expire();
  }

  async find(script: Script, mayRetry = true): Promise<Finding> {
    const releases = await this.#index.read();
    if (!releases?.size) return { maps: [] };
    const { app, release } = script;
    const ofApp = app ? `of app ${JSON.stringify(app)}` : "with no app";
    const manifests = releases.get(buildKey(script));
    if (!manifests) {
      const lack = release ? "which lack that release" : "but the record names no release";
      return { maps: [], sought: `among the uploads ${ofApp}, ${lack}` };
    }

    const reading = this.#read(manifests);
    await reading.ready;
    if (reading.isGone && mayRetry) return this.find(script, false);
    if (!reading.scripts) return { maps: [] };
    const sought = `among the uploads ${ofApp}, as ${candidatePaths(script).join(", ")}`;
    const { path, map, time } = choose(script, reading.scripts) ?? {};
    if (!path || !map) return { maps: [], sought };
    const name = `that was uploaded for ${path} of release ${JSON.stringify(release)}`;
    const version = JSON.stringify({ app, release, path, id: map.id, time });
    const read = () => this.store.readMap(script, map.id);
    return { maps: [{ name, path, version, read }], sought };
  }

  #read(manifests: readonly Manifest[]): Reading {
    const key = manifests.map((manifest) => manifest.key).join();
    const known = this.#readings.get(key);
    if (known && (known.failedAt ?? Infinity) + pauseAfterFailure > Date.now()) return known;
    const done = this.store.scripts(manifests).then(
      (scripts) => {
        if (scripts) return void (reading.scripts = scripts);
        Object.assign(reading, { isGone: true, failedAt: Date.now() });
        this.#index.expire();
      },
      (error: unknown) => {
        reading.failedAt = Date.now();
        this.#report(error);
      },
    );
    const reading: Reading = { ready: waitAtMost(mapPatience, done) };
    this.#readings.set(key, reading);
    return reading;
  }
}

function choose(script: Script, scripts: Scripts): ListedScript | undefined {
  const path = candidatePaths(script).find((candidate) => scripts.has(candidate));
  if (path !== undefined) return scripts.get(path);
  if (script.isLocal || !isHashedPath(script.path)) return undefined;
  // Only a part of the build may be served, such as its folder `client`.
  const ending = `/${script.path}`;
  const fitting = [...scripts.values()].filter((each) => each.path.endsWith(ending));
  return fitting.every(({ map }) => map?.id === fitting[0]!.map?.id) ? fitting[0] : undefined;
}
