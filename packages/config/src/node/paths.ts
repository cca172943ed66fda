import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { text } from "../fields.js";
import type { Site } from "../site.js";

export function resolvePath(directory: string | undefined, path: string): string {
  return resolve(directory ?? ".", path);
}

/** Reads a path that will be written to, and finds out without touching it whether it can be. */
export function writablePath(kind: "file" | "folder") {
  return (site: Site): string | undefined => {
    const given = site.parse(text());
    if (given === undefined) return undefined;
    if (given === "" || given.includes("\0")) return site.complain("Expected a path.");
    const path = resolvePath(site.reading.options.directory, given);
    return site.attempt(() => checkWritable(path, kind));
  };
}

export function checkWritable(path: string, kind: "file" | "folder"): string {
  // Missing folders are created, so the nearest one that exists decides.
  let nearest = path;
  while (!existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  const needsFolder = kind === "folder" || nearest !== path;
  if (statSync(nearest).isDirectory() !== needsFolder) {
    throw new Error(`Cannot write to ${path}: ${nearest} is ${needsFolder ? "not " : ""}a folder.`);
  }
  accessSync(nearest, constants.W_OK);
  // This throws for a name that is too long, or a loop of links.
  statSync(path, { throwIfNoEntry: false });
  return path;
}
