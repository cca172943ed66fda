import { readFile, realpath, stat } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { decodeText } from "@daybook/core";
import { LRUCache } from "lru-cache";
import type { Finding, FoundMap, MapFinder } from "./finder.js";
import { readMapComment } from "./map-comment.js";
import { checkMapSize } from "./map-json.js";
import { candidatePaths, escapeRelease, isScriptName, type Script } from "./script.js";

interface File {
  readonly path: string;
  readonly size: number;
  readonly version: string;
}

/** For this long an answer stands, before the folder is asked whether its file has changed. */
const lookupTime = 2000;

/** Finds maps in a folder: first under a subfolder named for the release. It reads nothing outside. */
export function findInFolder(given: string | URL): MapFinder {
  const folder = given instanceof URL ? fileURLToPath(given) : resolve(given);
  const lookups = new LRUCache<string, { finding: Promise<Finding>; time: number }>({ max: 2000 });
  return (script) => {
    const key = JSON.stringify([script.release, script.path, script.isLocal]);
    const known = lookups.get(key);
    if (known && known.time + lookupTime > Date.now()) return known.finding;
    const finding = search(folder, script);
    lookups.set(key, { finding, time: Date.now() });
    return finding;
  };
}

async function search(folder: string, script: Script): Promise<Finding> {
  // Resolved each time, since a deployment may point a link at a new build.
  const root = await realpath(folder).catch((cause: unknown) => {
    throw new Error(`The folder of source maps, ${folder}, cannot be read.`, { cause });
  });
  const escaped = escapeRelease(script.release);
  const subfolders = [...new Set(escaped ? [script.release, escaped, ""] : [""])];
  const paths = candidatePaths(script);
  const places = subfolders.map((name) => join(folder, name)).join(" and ");
  const sought = `in ${places}, as ${paths.map((path) => `${path}.map`).join(", ")}`;
  for (const base of subfolders.map((name) => join(root, name))) {
    if (!(await stat(base).catch(() => undefined))) continue;
    for (const path of paths) {
      const found = await findBeside(root, base, path);
      if (found) return { maps: [found], sought };
    }
  }
  return { maps: [], sought };
}

async function findBeside(root: string, base: string, path: string): Promise<FoundMap | undefined> {
  const map = await fileInside(root, join(base, `${path}.map`));
  if (map) return { name: map.path, path, version: map.version, read: () => readText(map) };
  const script = isScriptName(path) && (await fileInside(root, join(base, path)));
  if (!script) return undefined;
  const read = () => readNamedMap(root, script);
  return { name: script.path, path, version: script.version, read };
}

async function readNamedMap(root: string, script: File): Promise<string | undefined> {
  const link = readMapComment(await readText(script));
  if (link?.path === undefined) return link?.inline;
  const map = await fileInside(root, join(dirname(script.path), link.path));
  return map && readText(map);
}

/** An ordinary file that lies inside `root` once every link has been followed. */
async function fileInside(root: string, wanted: string): Promise<File | undefined> {
  try {
    const path = await realpath(wanted);
    const way = relative(root, path);
    if (way.split(sep)[0] === ".." || isAbsolute(way)) return undefined;
    const facts = await stat(path);
    const version = `${path} ${facts.size} ${facts.ctimeMs}`;
    return facts.isFile() ? { path, size: facts.size, version } : undefined;
  } catch {
    // A client may name anything, so a path that cannot be followed is no news.
    return undefined;
  }
}

async function readText({ path, size }: File): Promise<string> {
  checkMapSize(size);
  return decodeText(await readFile(path));
}
