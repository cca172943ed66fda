import { isForeignFile } from "../faults/stack.js";
import type { FoundMap, MapFinder, Reports } from "./finder.js";
import { MapCache } from "./map-cache.js";
import { limitReports } from "./report-limit.js";
import { candidatePaths, isScriptName, type Script } from "./script.js";
import type { SourceMap } from "./source-map.js";

/** Asks each place in turn for a script's map, and says so if none has it. */
export class MapSearch {
  readonly #isNewFault = limitReports(100);
  readonly #isNewWarning = limitReports(30);
  readonly #cache = new MapCache((error) => this.#fault(error));

  constructor(
    private readonly finders: readonly MapFinder[],
    private readonly reports: Reports,
  ) {}

  /** Never rejects: what cannot be used is reported, and gives no map. */
  async find(script: Script): Promise<SourceMap | undefined> {
    const places: string[] = [];
    for (const find of this.finders) {
      const finding = await find(script).catch((error: Error) => this.#fault(error));
      for (const found of finding?.maps ?? []) {
        const map = await this.#cache.get(found);
        // The next place's map may be another build's.
        if (map === "unusable") return undefined;
        if (map !== "absent") return isOriginal(script, found, map) ? undefined : map;
      }
      if (finding?.sought) places.push(finding.sought);
    }
    // Pages, libraries and the source files that a runtime has mapped by itself have no maps.
    if (places.length > 0 && isScriptName(script.path) && !isForeignFile(script.path)) {
      this.warn(script, `It was sought ${places.join("; and ")}.`);
    }
    return undefined;
  }

  /** Says once that a script's frames stay as they are, and why. */
  warn({ app, release, path }: Script, reason: string): void {
    if (!this.#isNewWarning(JSON.stringify([app, release, path]))) return;
    const ofRelease = release ? ` of release ${JSON.stringify(release)}` : "";
    this.reports.warn(`There is no source map for /${path}${ofRelease}. ${reason}`);
  }

  #fault(error: Error): undefined {
    if (this.#isNewFault(error.message)) this.reports.fault(error);
  }
}

/** Under `node --enable-source-maps` a frame names `src/index.js`, which ends as its bundle does. */
function isOriginal(script: Script, { path }: FoundMap, map: SourceMap): boolean {
  const isLongerSource = (ending: string) => ending.length > path.length && map.hasSource(ending);
  return script.isLocal && candidatePaths(script).some(isLongerSource);
}
