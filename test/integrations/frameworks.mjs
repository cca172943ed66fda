// The real frameworks and loggers, which are installed apart from the project's own dependencies.
import { mkdirSync, rmdirSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { ensureInstalled, root } from "../../scripts/project.mjs";

export const frameworksFolder = join(root, "test/integrations/frameworks");

/** Installs them if need be. The workers of one test run take turns. */
export async function installFrameworks() {
  const lock = join(tmpdir(), `daybook-frameworks-${process.ppid}`);

  while (!tryToMake(lock)) await sleep(100);
  try {
    ensureInstalled(frameworksFolder);
  } finally {
    rmdirSync(lock);
  }
}

export async function importFramework(name) {
  await installFrameworks();
  const path = createRequire(join(frameworksFolder, "package.json")).resolve(name);
  return import(pathToFileURL(path).href);
}

function tryToMake(folder) {
  try {
    mkdirSync(folder);
    return true;
  } catch (error) {
    if (error.code !== "EEXIST") throw error;
    return false;
  }
}
