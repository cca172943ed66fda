import type { MapFinder } from "../source-maps/finder.js";

export function findInFolder(_folder: string | URL): MapFinder {
  throw new TypeError("This runtime has no files, so `sourceMaps` must be a function.");
}
