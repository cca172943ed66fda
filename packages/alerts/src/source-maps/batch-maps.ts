import { waitAtMost } from "@daybook/core";
import { scriptPath } from "./finder.js";
import type { MapCache } from "./map-cache.js";
import type { SourceMap } from "./source-map.js";

export interface Script {
  /** As a frame names it. */
  readonly file: string;
  readonly release: string | undefined;
}

/** Made-up frames must not make one request cost thousands of look-ups. */
const maxScripts = 200;
/** A client waits 5 seconds for its reply, and the server's handlers may take one of them. */
const patience = 3000;

export function keyOf({ file, release = "" }: Script): string {
  return `${release}/${file}`;
}

/**
 * The maps that come in time for one batch, by `keyOf` their scripts. They are asked for together,
 * so that a stalled one costs no other. One that is late still reaches the cache, for later batches.
 */
export async function loadMaps(
  cache: MapCache,
  scripts: readonly Script[],
): Promise<ReadonlyMap<string, SourceMap | undefined>> {
  const wanted = new Map<string, Script>();
  for (const script of scripts) {
    if (wanted.size >= maxScripts) break;
    wanted.set(keyOf(script), script);
  }
  const maps = new Map<string, SourceMap | undefined>();
  const loading = Array.from(wanted, async ([key, { file, release }]) => {
    const path = scriptPath(file);
    if (path) maps.set(key, await cache.get(path, release));
  });
  await waitAtMost(patience, Promise.all(loading));
  return maps;
}
