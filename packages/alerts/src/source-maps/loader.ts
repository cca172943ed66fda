import type { MapFinder } from "./finder.js";
import { candidatePaths, escapeRelease } from "./script.js";

/**
 * Gives the source map of a script, as JSON text or parsed, or nothing if it has none. `path` is
 * that of the script's URL, such as `assets/index-DJLYiFBs.js`. For a file on a disk, ever shorter
 * endings of its path are tried. Both arguments come from a client, but neither holds `..`, and the
 * release holds no slash: `@acme/shop@1.0.0` is given as `@acme%2Fshop@1.0.0`.
 */
export type SourceMapLoader = (
  path: string,
  release: string | undefined,
) => string | object | null | undefined | Promise<string | object | null | undefined>;

/** A function cannot say that its answer has changed, so it is asked again this often. */
const loaderInterval = 600_000;

export function findWithLoader(load: SourceMapLoader): MapFinder {
  return (script) => {
    const paths = script.isLocal ? candidatePaths(script) : [script.path];
    const escaped = escapeRelease(script.release);
    // A function that knows nothing of escapes may still have the map under no release.
    const releases = escaped && escaped !== script.release ? [escaped, undefined] : [escaped];
    const period = Math.floor(Date.now() / loaderInterval);
    const maps = releases.flatMap((release) =>
      paths.map((path) => ({
        name: path,
        path,
        version: JSON.stringify([path, release, period]),
        read: () => load(path, release),
      })),
    );
    const given = `${paths.join(", ")} and ${escaped ? `the release ${escaped}` : "no release"}`;
    return Promise.resolve({ maps, sought: `from the sourceMaps function, with ${given}` });
  };
}
