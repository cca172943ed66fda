// What each place that keeps maps offers: the uploads, a folder, or the app's function.
import type { Script } from "./script.js";

/** JSON text, parsed data, or nothing. */
export type MapData = string | object | null | undefined;

/** A map that may exist, and has perhaps not yet been read. */
export interface FoundMap {
  /** For reports. */
  readonly name: string;
  /** The path in the build of the script that it is for. */
  readonly path: string;
  /** The same for as long as the map is, by whatever path and release it was asked for. */
  readonly version: string;
  readonly read: () => MapData | Promise<MapData>;
}

export interface Finding {
  /** To be read in this order, until one gives a map. */
  readonly maps: readonly FoundMap[];
  /** Where it looked, such as "in /srv/maps". Absent where no map could have been expected. */
  readonly sought?: string;
}

export type MapFinder = (script: Script) => Promise<Finding>;

export interface Reports {
  /** For a map or a place that cannot be used. */
  readonly fault: (error: Error) => void;
  /** For a script that is left without a map. */
  readonly warn: (message: string) => void;
}

/** Milliseconds for which records wait for their maps. A client waits 5 seconds for its reply. */
export const mapPatience = 3000;
