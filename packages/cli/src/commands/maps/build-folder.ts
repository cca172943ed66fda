// Which scripts a build's folder has, and where each one's map is.
import { readdir, readFile, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { checkMapSize, isScriptName, readMapComment } from "@daybook/alerts/server";
import { decodeText } from "@daybook/core";
import { CommandError } from "../../command-error.js";

export interface BuiltScript {
  /** From the folder, with `/` between its names. */
  readonly path: string;
  /** The map's own file, or the script's if the map is inline. */
  readonly map?: { readonly file: string; readonly read: () => Promise<string> };
  /** A map's file that the script names, and that is not there. */
  readonly absent?: string;
}

export async function findScripts(folder: string): Promise<BuiltScript[]> {
  const facts = await stat(folder).catch(() => undefined);
  if (!facts?.isDirectory()) throw new CommandError(`There is no folder ${folder}.`);
  const paths = (await listFiles(folder)).sort();
  const scripts: BuiltScript[] = [];
  for (const path of paths.filter(isScriptName)) scripts.push(await readScript(folder, path));
  // A build may move its maps out of the folder that is served, and leave their scripts there.
  const taken = new Set(
    scripts.flatMap(({ path, map }) => [join(folder, `${path}.map`), map?.file]),
  );
  const lone = paths.filter(
    (path) =>
      path.endsWith(".map") && isScriptName(path.slice(0, -4)) && !taken.has(join(folder, path)),
  );
  return [
    ...scripts,
    ...lone.map((path) => ({ path: path.slice(0, -4), map: mapIn(join(folder, path)) })),
  ];
}

/** It follows no link to a folder, which may lead in a circle. */
async function listFiles(folder: string, prefix = ""): Promise<string[]> {
  const lists: string[][] = [];
  for (const entry of await readdir(join(folder, prefix), { withFileTypes: true })) {
    const path = prefix + entry.name;
    if (entry.name === "node_modules") continue;
    if (entry.isDirectory()) lists.push(await listFiles(folder, `${path}/`));
    else if (entry.isFile() || (await isFile(join(folder, path)))) lists.push([path]);
  }
  return lists.flat();
}

/** The script's own word comes first, since a file beside it may be left from an earlier build. */
async function readScript(folder: string, path: string): Promise<BuiltScript> {
  const file = join(folder, path);
  const readLink = async () => readMapComment(await readFile(file, "utf8"));
  const link = await readLink();
  // Read again when it is needed, so that only one map is in memory at a time.
  const readInline = async () => (await readLink())?.inline ?? "";
  if (link?.inline !== undefined) return { path, map: { file, read: readInline } };
  const named = link && join(dirname(file), link.path);
  for (const candidate of [named, `${file}.map`]) {
    if (candidate && (await isFile(candidate))) return { path, map: mapIn(candidate) };
  }
  return { path, absent: named };
}

function mapIn(file: string): BuiltScript["map"] {
  async function read(): Promise<string> {
    checkMapSize((await stat(file)).size);
    return decodeText(await readFile(file));
  }
  return { file, read };
}

async function isFile(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isFile() ?? false;
}
