import { checkMapSize, checkSourceMap, isPlainName } from "@daybook/alerts/server";
import type { MapReference } from "@daybook/alerts/server";
import { idOf } from "@daybook/files/server";
import { startProgress } from "../../terminal/progress.js";
import type { BuiltScript } from "./build-folder.js";

export interface SoundMap extends MapReference {
  readonly file: string;
  readonly read: () => Promise<string>;
}

export interface CheckedBuild {
  /** A script whose map is refused is listed without one. */
  readonly scripts: { readonly path: string; readonly map?: SoundMap }[];
  readonly refused: { readonly file: string; readonly reason: string }[];
}

/** Checks each map as the server will, so that all the broken ones are named in one run. */
export async function checkMaps(built: readonly BuiltScript[]): Promise<CheckedBuild> {
  const { scripts, refused }: CheckedBuild = { scripts: [], refused: [] };
  const progress = startProgress("Checking source maps");
  for (const [index, { path, map }] of built.entries()) {
    progress.update(index, built.length);
    if (!path.split("/").every(isPlainName)) {
      const reason = "Its path holds a colon, a backslash or a control character.";
      if (map) refused.push({ file: map.file, reason });
      continue;
    }
    try {
      scripts.push({ path, map: map && { ...map, ...(await identify(await map.read())) } });
    } catch (error) {
      scripts.push({ path });
      refused.push({ file: map!.file, reason: (error as Error).message });
    }
  }
  progress.clear();
  return { scripts, refused };
}

async function identify(text: string): Promise<MapReference> {
  const bytes = Buffer.from(text);
  checkMapSize(bytes.length);
  await checkSourceMap(text);
  return { id: idOf(bytes), size: bytes.length };
}
