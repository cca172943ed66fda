import { readFile, realpath, stat } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { decodeText } from "@daybook/core";
import { isHashedPath } from "../faults/hashed-names.js";
import { maxMapSize, type FoundMap, type MapFinder } from "./finder.js";

interface File {
  readonly path: string;
  readonly size: number;
  readonly version: string;
}

const maxDroppedFolders = 3;

/** Finds maps in a folder: first under a subfolder named for the release. It reads nothing outside. */
export function findInFolder(given: string | URL): MapFinder {
  const folder = given instanceof URL ? fileURLToPath(given) : resolve(given);
  return async (path, release) => {
    // Resolved each time, since a deployment may point a link at a new build.
    const root = await realpath(folder).catch((cause: unknown) => {
      throw new Error(`The folder of source maps, ${folder}, cannot be read.`, { cause });
    });
    for (const base of release ? [join(root, release), root] : [root]) {
      for (const candidate of candidatePaths(path)) {
        const found = await findBeside(root, join(base, candidate));
        if (found) return found;
      }
    }
    return undefined;
  };
}

/** An app may be served below a prefix that its folder lacks. A hash makes it safe to drop that. */
function candidatePaths(path: string): string[] {
  const names = path.split("/");
  const droppable = isHashedPath(path) ? Math.min(names.length - 1, maxDroppedFolders) : 0;
  return Array.from({ length: droppable + 1 }, (_, dropped) => names.slice(dropped).join("/"));
}

async function findBeside(root: string, scriptPath: string): Promise<FoundMap | undefined> {
  const map = await fileInside(root, `${scriptPath}.map`);
  if (map) return { name: map.path, version: map.version, read: () => readText(map) };
  const script = /\.[cm]?js$/.test(scriptPath) && (await fileInside(root, scriptPath));
  if (!script) return undefined;
  return { name: script.path, version: script.version, read: () => readNamedMap(root, script) };
}

/** The map that a script's last comment holds, or names by a relative path. */
async function readNamedMap(root: string, script: File): Promise<string | undefined> {
  const text = await readText(script);
  const comment = text.slice(Math.max(text.lastIndexOf("//# sourceMappingURL="), 0));
  const [, address] = /^\/\/# sourceMappingURL=(\S+)\s*$/.exec(comment) ?? [];
  if (!address) return undefined;
  const inline = /^data:[^,]*;base64,/.exec(address);
  if (inline) return Buffer.from(address.slice(inline[0].length), "base64").toString();
  const name = decodeURIComponent(address.split("?", 1)[0]!);
  const map = await fileInside(root, join(dirname(script.path), name));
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
  if (size > maxMapSize) throw new RangeError(`It is larger than ${maxMapSize / 2 ** 20} MiB.`);
  return decodeText(await readFile(path));
}
