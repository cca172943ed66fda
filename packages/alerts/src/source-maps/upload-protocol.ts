// What `daybook maps upload` and a server say to each other. docs/source-maps.md describes it.
import type { Build } from "./script.js";

export const uploadLimits = {
  /** In characters: as much of these tags as a record's scope holds. */
  app: 60,
  release: 100,
  /** Of one release. */
  scripts: 10_000,
  releaseBytes: 2 ** 30,
} as const;

export interface MapReference {
  /** `sha256-` and the hash of its text in UTF-8. */
  readonly id: string;
  readonly size: number;
}

export interface UploadedScript {
  /** In the build, with `/` between its names. */
  readonly path: string;
  /** A script that has none is listed too, so that it is not taken for another of its name. */
  readonly map?: MapReference;
}

/** The body of `/source-maps/release`. */
export interface ReleaseRequest extends Build {
  readonly scripts: readonly UploadedScript[];
}

/** While `missing` names any maps, nothing has changed, and the other fields are absent. */
export interface ReleaseReply {
  readonly missing: readonly string[];
  /** The scripts that had another map in this release. */
  readonly replaced?: readonly string[];
  /** Milliseconds after which every server that shares the file store applies the maps. */
  readonly activeIn?: number;
}
