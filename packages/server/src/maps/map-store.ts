import type { Build, MapReference, UploadedScript } from "@daybook/alerts/server";
import { inTime, storageDeadline } from "@daybook/core";
import { idOf, keyHash, randomToken, type Bytes, type FileStore } from "@daybook/files/server";

/** A script, and when it was uploaded. Of two with one path, the later counts. */
export interface ListedScript extends UploadedScript {
  readonly time: number;
}

export type Scripts = ReadonlyMap<string, ListedScript>;

/** Lists a release's scripts. A release has several only if they were written at once. */
export interface Manifest {
  readonly key: string;
  /** From `buildKey`. */
  readonly build: string;
  readonly time: number;
}

/** One stored instance of a map, which may lack some of its parts. */
export interface MapCopy extends MapReference {
  readonly build: string;
  readonly time: number;
  /** In order. */
  readonly keys: readonly string[];
}

const root = "maps-1/";
/** The most that a store takes under one key. */
export const partSize = 4 * 2 ** 20;
const manifestKey = /^maps-1\/releases\/(\w+\.\w+)\.(\d+)\.\w+$/;
const partKey = /^maps-1\/maps\/(\w+\.\w+)\/(sha256-\w+)\.(\d+)\.(\d+)\.\w+(?=\.\d+$)/;

/** Begins the `buildKey` of each of the app's releases. */
export const appKey = (app: string) => `${keyHash(app, 20)}.`;
export const buildKey = ({ app, release }: Build) => appKey(app) + keyHash(release, 20);

export const isWhole = ({ keys, size }: MapCopy) => keys.length === Math.ceil(size / partSize);

/**
 * The uploaded maps in a file store, beside the dicts' files.
 *
 * Invariant: no key's value ever changes, and a manifest is written after the maps that it names and
 * removed before them. So servers share a store without a lock, and a crash leaves only maps that
 * nothing names.
 */
export class MapStore {
  constructor(private readonly files: FileStore) {}

  /** Oldest first. `start` is the start of their `buildKey`. */
  async manifests(start = ""): Promise<Manifest[]> {
    const keys = await this.#list(`releases/${start}`);
    return keys
      .flatMap((key) => {
        const [, build, time] = manifestKey.exec(key) ?? [];
        return build ? [{ key, build, time: Number(time) }] : [];
      })
      .sort((left, right) => left.time - right.time);
  }

  /** What one release's manifests list together, or nothing if one has been removed since. */
  async scripts(manifests: readonly Manifest[]): Promise<Scripts | undefined> {
    const scripts = new Map<string, ListedScript>();
    for (const { key } of manifests) {
      const bytes = await bounded(this.files.get(key));
      if (!bytes) return undefined;
      for (const script of parseManifest(bytes, key)) {
        if (script.time >= (scripts.get(script.path)?.time ?? 0)) scripts.set(script.path, script);
      }
    }
    return scripts;
  }

  async addManifest(build: Build, time: number, bytes: Bytes): Promise<void> {
    const key = `${root}releases/${buildKey(build)}.${time}.${randomToken()}`;
    await bounded(this.files.put(key, bytes));
  }

  /** `start` is the start of their `buildKey`, or all of it with `/` and an id. */
  async copies(start: string): Promise<MapCopy[]> {
    const copies = new Map<string, MapCopy & { keys: string[] }>();
    for (const key of await this.#list(`maps/${start}`)) {
      const [name, build = "", id = "", size, time] = partKey.exec(key) ?? [];
      if (!name || copies.get(name)?.keys.push(key)) continue;
      copies.set(name, { build, id, size: Number(size), time: Number(time), keys: [key] });
    }
    return [...copies.values()];
  }

  async addMap(build: Build, bytes: Bytes): Promise<MapReference> {
    const [id, size] = [idOf(bytes), bytes.length];
    const name = `${root}maps/${buildKey(build)}/${id}.${size}.${Date.now()}.${randomToken()}`;
    for (let start = 0; start < size; start += partSize) {
      const key = `${name}.${String(start / partSize).padStart(3, "0")}`;
      await bounded(this.files.put(key, bytes.slice(start, start + partSize)));
    }
    return { id, size };
  }

  /** A damaged copy is removed, so that the next upload sends the map again. */
  async readMap(build: Build, id: string): Promise<string> {
    for (const { keys } of (await this.copies(`${buildKey(build)}/${id}`)).filter(isWhole)) {
      const parts = await Promise.all(keys.map((key) => bounded(this.files.get(key))));
      const bytes = await new Blob(parts.filter((part) => !!part)).arrayBuffer();
      if (idOf(new Uint8Array(bytes)) === id) return new TextDecoder().decode(bytes);
      await this.remove(keys);
    }
    throw new Error("The file store has lost or damaged it. Upload it again.");
  }

  async remove(keys: readonly string[]): Promise<void> {
    for (const key of keys) await bounded(this.files.remove(key));
  }

  async #list(start: string): Promise<string[]> {
    return (await bounded(this.files.list(root + start))).sort();
  }
}

export function formatManifest({ app, release }: Build, scripts: Scripts): Bytes {
  return new TextEncoder().encode(JSON.stringify({ app, release, scripts: [...scripts.values()] }));
}

export class DamagedManifestError extends Error {
  override readonly name = "DamagedManifestError";
}

function parseManifest(bytes: Bytes, key: string): ListedScript[] {
  try {
    return [
      ...(JSON.parse(new TextDecoder().decode(bytes)) as { scripts: ListedScript[] }).scripts,
    ];
  } catch (cause) {
    const message = `${key} in the file store is damaged. Upload its release's source maps again.`;
    throw new DamagedManifestError(message, { cause });
  }
}

function bounded<Result>(call: Promise<Result>): Promise<Result> {
  return inTime(call, storageDeadline, "The file store");
}
