import { LRUCache } from "lru-cache";
import type { FoundMap, MapFinder } from "./finder.js";
import { SourceMap } from "./source-map.js";

type Pending = Promise<SourceMap | undefined>;

interface Loaded {
  readonly map: Pending;
  /** When to read it again, if it was missing or broken. */
  readonly expiresAt: number;
}

export interface CacheLimits {
  /** About how many characters of maps are kept. The latest map always is. */
  readonly size: number;
  /** Milliseconds after which a map that has not been read counts as missing. */
  readonly patience: number;
}

/** For this long an answer stands, before the folder is asked whether its file has changed. */
const lookupTime = 2000;
const missingTime = 10_000;
const maxEntries = 2000;
const maxReports = 100;

/** Keeps the maps that were used last. Requests that want the same one share one reading. */
export class MapCache {
  readonly #lookups = new Map<string, { readonly map: Pending; readonly expiresAt: number }>();
  /** By version. */
  readonly #loaded: LRUCache<string, Loaded>;
  readonly #reported = new Set<string>();

  constructor(
    private readonly find: MapFinder,
    private readonly report: (error: Error) => void,
    private readonly limits: CacheLimits = { size: 96 * 2 ** 20, patience: 30_000 },
  ) {
    this.#loaded = new LRUCache({
      max: maxEntries,
      maxSize: limits.size,
      dispose: (_entry, _version, reason) => {
        // They would keep the map in memory.
        if (reason === "evict") this.#lookups.clear();
      },
    });
  }

  /** Never rejects: a map that cannot be used is reported, and counts as missing. */
  get(path: string, release: string | undefined): Pending {
    const key = `${release ?? ""}/${path}`;
    const known = this.#lookups.get(key);
    if (known && known.expiresAt > Date.now()) return known.map;
    if (this.#lookups.size >= maxEntries) this.#lookups.clear();
    const map = this.find(path, release).then(
      (found) => found && this.#load(found),
      (error: unknown) => this.#reportOnce(error as Error),
    );
    this.#lookups.set(key, { map, expiresAt: Date.now() + lookupTime });
    return map;
  }

  #load(found: FoundMap): Pending {
    const known = this.#loaded.get(found.version);
    if (known && known.expiresAt > Date.now()) return known.map;
    const map: Pending = this.#read(found).then((read) => {
      const expiresAt = read ? Infinity : Date.now() + missingTime;
      this.#keep(found.version, { map, expiresAt }, read?.size);
      return read;
    });
    this.#keep(found.version, { map, expiresAt: Infinity });
    return map;
  }

  /** A map that is larger than the whole cache counts as just filling it, and so is kept. */
  #keep(version: string, entry: Loaded, size = 0): void {
    this.#loaded.set(version, entry, { size: Math.min(size || 1, this.limits.size) });
  }

  async #read({ name, read }: FoundMap): Pending {
    const { patience } = this.limits;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`It did not come in ${patience} ms.`)), patience);
    });
    try {
      const data = await Promise.race([read(), late]);
      return data ? await SourceMap.read(data) : undefined;
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      return this.#reportOnce(
        new Error(`The source map ${name} is not used: ${reason}`, { cause }),
      );
    } finally {
      clearTimeout(timer);
    }
  }

  #reportOnce(error: Error): undefined {
    if (this.#reported.has(error.message) || this.#reported.size >= maxReports) return;
    this.#reported.add(error.message);
    this.report(error);
  }
}
