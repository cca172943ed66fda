import { waitAtMost } from "@daybook/core";
import type { Frame } from "../faults/stack.js";
import { mapPatience } from "./finder.js";
import type { MapSearch } from "./map-search.js";
import { readScript, type Build, type Script } from "./script.js";
import type { SourceMap } from "./source-map.js";

/** Takes a file as a frame names it. */
export type MapFor = (file: string) => SourceMap | undefined;

interface Lookup {
  readonly file: string;
  readonly script: Script | undefined;
  map?: SourceMap;
}

/** Made-up frames must not make one request cost thousands of look-ups. */
const maxScripts = 200;

/**
 * The maps that come in time for one batch. They are asked for together, so that a stalled one
 * costs no other. One that is late still reaches the cache, for later batches.
 */
export class BatchMaps {
  readonly #lookups = new Map<string, Lookup>();
  readonly #searches: Promise<unknown>[] = [];

  constructor(private readonly search: MapSearch) {}

  /** Asks for one record's maps. After `wait`, the function that it returns gives them, if any came. */
  request(build: Build, frames: readonly Frame[]): () => MapFor | undefined {
    const prefix = JSON.stringify([build.app, build.release]);
    const files = [...new Set(frames.map(({ file }) => file))];
    const lookups = files.flatMap((file) => this.#lookUp(prefix + file, file, build) ?? []);
    return () => {
      const found = lookups.filter(({ map }) => map);
      const sure = found.filter((lookup) => !this.#isContested(lookup, found));
      const maps = new Map(sure.map(({ file, map }) => [file, map]));
      return maps.size > 0 ? (file) => maps.get(file) : undefined;
    };
  }

  async wait(): Promise<void> {
    if (this.#searches.length > 0) await waitAtMost(mapPatience, Promise.all(this.#searches));
  }

  #lookUp(key: string, file: string, build: Build): Lookup | undefined {
    const known = this.#lookups.get(key);
    if (known || this.#searches.length >= maxScripts) return known;
    const script = readScript(file, build);
    const lookup: Lookup = { file, script };
    this.#lookups.set(key, lookup);
    if (script) this.#searches.push(this.search.find(script).then((map) => (lookup.map = map)));
    return lookup;
  }

  /** Two files in one stack whose paths end alike cannot both be the script that a map is for. */
  #isContested({ script, map }: Lookup, others: readonly Lookup[]): boolean {
    if (!script?.isLocal) return false;
    const rival = others.find((other) => other.map === map && other.script?.path !== script.path);
    if (!rival) return false;
    this.search.warn(script, `The one that fits its name fits /${rival.script!.path} as well.`);
    return true;
  }
}
