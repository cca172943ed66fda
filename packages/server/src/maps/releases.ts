// Making an upload count, and removing the releases that it pushes out.
import { uploadLimits, type ReleaseReply, type ReleaseRequest } from "@daybook/alerts/server";
import { Refusal } from "../http/refusal.js";
import { appKey, buildKey, DamagedManifestError, formatManifest } from "./map-store.js";
import { isWhole, partSize, type Manifest, type MapStore, type Scripts } from "./map-store.js";

/** Of each app. The latest release alone is within these. */
const keptReleases = 20;
const keptBytes = 2 * uploadLimits.releaseBytes;
/** A map that nothing names may belong to an upload under way, until it is this old. */
const uploadTime = 3_600_000;

/** Adds scripts to a release, all at once, unless the store lacks some of their maps. */
export async function publishRelease(
  store: MapStore,
  request: ReleaseRequest,
  attempts = 5,
): Promise<ReleaseReply> {
  const build = buildKey(request);
  const ofApp = await store.manifests(appKey(request.app));
  const manifests = ofApp.filter((manifest) => manifest.build === build);
  const earlier = await soundScripts(store, manifests);
  // Another server has just replaced a manifest, and the new one lists its scripts.
  if (!earlier && attempts > 1) return publishRelease(store, request, attempts - 1);
  if (!earlier)
    throw new Error("The file store lists source maps' manifests that it does not have.");

  // The latest upload comes last, even if the server that took the one before has a fast clock.
  const time = Math.max(Date.now(), (ofApp.at(-1)?.time ?? 0) + 1);
  const scripts = new Map(earlier);
  const replaced: string[] = [];
  for (const { path, map } of request.scripts) {
    const old = earlier.get(path)?.map;
    if (map || !old) scripts.set(path, { path, map, time });
    if (map && old && map.id !== old.id) replaced.push(path);
  }
  const manifest = formatManifest(request, scripts);
  checkSize(scripts, manifest.length);

  const copies = (await store.copies(`${build}/`)).filter(isWhole);
  const sizes = new Map(copies.map(({ id, size }) => [id, size]));
  const missing = request.scripts.flatMap(({ map }) =>
    map && sizes.get(map.id) !== map.size ? [map.id] : [],
  );
  if (missing.length > 0) return { missing: [...new Set(missing)] };
  await store.addManifest(request, time, manifest);
  await store.remove(manifests.map(({ key }) => key));
  return { missing, replaced };
}

/** Removes an app's older releases, and the maps that were replaced or never published. */
export async function pruneApp(store: MapStore, app: string): Promise<void> {
  // Before the manifests, so that the maps of a release which is published meanwhile are spared.
  const copies = await store.copies(appKey(app));
  const manifests = await store.manifests(appKey(app));
  const latestFirst = new Set(manifests.map(({ build }) => build).reverse());
  const needed = new Map<string, ReadonlyMap<string, number>>();
  let bytes = 0;
  for (const build of latestFirst) {
    const own = manifests.filter((manifest) => manifest.build === build);
    const scripts = await soundScripts(store, own);
    // The server that is changing this release prunes afterwards.
    if (!scripts) return;
    const sizes = mapSizes(scripts);
    bytes += sum(sizes);
    if (needed.size < keptReleases && bytes <= keptBytes) needed.set(build, sizes);
    else await store.remove(own.map(({ key }) => key));
  }
  for (const copy of copies) {
    const sizes = needed.get(copy.build);
    if (sizes?.has(copy.id) && isWhole(copy)) continue;
    const isPushedOut = latestFirst.has(copy.build) && !sizes;
    if (isPushedOut || copy.time + uploadTime < Date.now()) await store.remove(copy.keys);
  }
}

/** A damaged manifest must not keep its release from being uploaded again. */
function soundScripts(store: MapStore, manifests: Manifest[]): Promise<Scripts | undefined> {
  return store.scripts(manifests).catch((error: unknown) => {
    if (error instanceof DamagedManifestError) return new Map();
    throw error;
  });
}

function checkSize(scripts: Scripts, manifestBytes: number): void {
  const { scripts: most, releaseBytes } = uploadLimits;
  if (scripts.size > most || manifestBytes > partSize) {
    const message = `A release may have ${most} scripts, whose list may take ${partSize / 2 ** 20} MiB.`;
    throw new Refusal(413, "too-large", message);
  }
  if (sum(mapSizes(scripts)) > releaseBytes) {
    throw new Refusal(
      413,
      "too-large",
      `A release may have ${releaseBytes / 2 ** 30} GiB of maps.`,
    );
  }
}

/** By id. */
function mapSizes(scripts: Scripts): Map<string, number> {
  return new Map([...scripts.values()].flatMap(({ map }) => (map ? [[map.id, map.size]] : [])));
}

function sum(sizes: ReadonlyMap<string, number>): number {
  return [...sizes.values()].reduce((total, size) => total + size, 0);
}
