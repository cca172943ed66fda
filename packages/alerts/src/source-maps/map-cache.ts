import type { FoundMap, MapFinder } from "./finder.js";
import { SourceMap } from "./source-map.js";

type Pending = Promise<SourceMap | undefined>;

interface Loaded {
  readonly map: Pending;
  size: number;
  /** When to read it again, if it was missing or broken. */
  expiresAt: number;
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
  /** By version, the least recently used first. */
  readonly #loaded = new Map<string, Loaded>();
  readonly #reported = new Set<string>();

  constructor(
    private readonly find: MapFinder,
    private readonly report: (error: Error) => void,
    private readonly limits: CacheLimits = { size: 96 * 2 ** 20, patience: 30_000 },
  ) {}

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
    const entry = known && known.expiresAt > Date.now() ? known : this.#startReading(found);
    this.#loaded.delete(found.version);
    this.#loaded.set(found.version, entry);
    return entry.map;
  }

  #startReading(found: FoundMap): Loaded {
    const map = this.#read(found).then((read) => {
      if (read) entry.size = read.size;
      else entry.expiresAt = Date.now() + missingTime;
      this.#trim(entry);
      return read;
    });
    const entry: Loaded = { map, size: 0, expiresAt: Infinity };
    return entry;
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

  #trim(latest: Loaded): void {
    let size = 0;
    for (const entry of this.#loaded.values()) size += entry.size;
    for (const [version, entry] of this.#loaded) {
      const isOverSize = size > this.limits.size;
      if (!isOverSize && this.#loaded.size <= maxEntries) return;
      if (entry === latest) continue;
      size -= entry.size;
      this.#loaded.delete(version);
      // They would keep the map in memory.
      if (entry.size > 0) this.#lookups.clear();
    }
  }

  #reportOnce(error: Error): undefined {
    if (this.#reported.has(error.message) || this.#reported.size >= maxReports) return;
    this.#reported.add(error.message);
    this.report(error);
  }
}
