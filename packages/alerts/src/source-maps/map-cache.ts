import { waitAtMost } from "@daybook/core";
import { LRUCache } from "lru-cache";
import { mapPatience, type FoundMap } from "./finder.js";
import { SourceMap } from "./source-map.js";

/** A map is `unusable` if it is broken, could not be read, or has not come yet. */
export type Reading = SourceMap | "absent" | "unusable";

interface Entry {
  readonly reading: Promise<Reading>;
  /** When to read it again, if it was absent or unusable. */
  readonly expiresAt: number;
}

export interface CacheLimits {
  /** About how many characters of maps are kept. The latest map always is. */
  readonly size: number;
  /** Milliseconds after which a map that has not been read counts as broken. */
  readonly patience: number;
}

const missingTime = 10_000;
const maxEntries = 5000;

/** Keeps the maps that were used last. Requests that want the same one share one reading. */
export class MapCache {
  /** By version. */
  readonly #entries: LRUCache<string, Entry>;

  constructor(
    private readonly report: (error: Error) => void,
    private readonly limits: CacheLimits = { size: 96 * 2 ** 20, patience: 30_000 },
  ) {
    this.#entries = new LRUCache({ max: maxEntries, maxSize: limits.size });
  }

  /** Never rejects. The wait counts from the first request, so a stalled map holds up no later one. */
  get(found: FoundMap): Promise<Reading> {
    const known = this.#entries.get(found.version);
    if (known && known.expiresAt > Date.now()) return known.reading;
    let result: Reading = "unusable";
    const done = this.#read(found).then((read) => {
      result = read;
      const reading = Promise.resolve(read);
      if (read instanceof SourceMap) this.#keep(found, { reading, expiresAt: Infinity }, read.size);
      else this.#keep(found, { reading, expiresAt: Date.now() + missingTime });
    });
    const reading = waitAtMost(mapPatience, done).then(() => result);
    this.#keep(found, { reading, expiresAt: Infinity });
    return reading;
  }

  /** A map that is larger than the whole cache counts as just filling it, and so is kept. */
  #keep({ version }: FoundMap, entry: Entry, size = 0): void {
    this.#entries.set(version, entry, { size: Math.min(size || 1, this.limits.size) });
  }

  async #read({ name, read }: FoundMap): Promise<Reading> {
    const { patience } = this.limits;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`It did not come in ${patience} ms.`)), patience);
    });
    try {
      const data = await Promise.race([read(), late]);
      return data ? await SourceMap.read(data) : "absent";
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      this.report(new Error(`The source map ${name} is not used: ${reason}`, { cause }));
      return "unusable";
    } finally {
      clearTimeout(timer);
    }
  }
}
