import { releasedEntry } from "../../scripts/released.mjs";
import { fileURLToPath, pathToFileURL } from "node:url";

/** The path of an entry point, such as `"node"`, of the built package or of the released build. */
export function entryOf(entry, build = "daybook") {
  if (build === "released") return releasedEntry(entry);
  // This folder is a package of its own, so the name would not resolve.
  return fileURLToPath(new URL(`../../dist/node/${entry}.js`, import.meta.url));
}

export function importDaybook(entry = "index", build = "daybook") {
  return import(pathToFileURL(entryOf(entry, build)).href);
}

/** Loads a build, and gives a function that opens its dict on files. */
export async function dictOpener(build) {
  const { memoryStorage, openDict } = await importDaybook("index", build);
  const { fileStorage } = await importDaybook("node", build);
  // On Node the first call loads the dict's code, which peers do when they are imported.
  await (await openDict("empty", { storage: memoryStorage() })).close();
  return (folder, options) => openDict("bench", { storage: fileStorage(folder), ...options });
}

/** The released build may be this much faster before that counts as a regression. */
export const nearReleased = { against: "released", times: 1 / 1.15 };
