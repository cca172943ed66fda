// What a released package offered at run time is still there: entry points, exports, commands, flags.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { ensureReleased, releases } from "../../scripts/released.mjs";
import { startProcess, startScript } from "../support/processes.mjs";

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

async function outputOf({ ended }) {
  const { code, stdout, stderr } = await ended;
  expect(code, stderr).toBe(0);
  return stdout;
}

/** Each entry point's exports, in its Node build and in its web build, as `"./server web createServer"`. */
async function listExports(folder) {
  const files = Object.entries(manifestOf(folder).exports)
    .flatMap(([entry, { node, default: other }]) => [
      [`${entry} node`, node?.default ?? other],
      [`${entry} web`, other],
    ])
    .filter(([, file]) => file)
    .map(([name, file]) => [name, pathToFileURL(join(folder, file))]);
  const script = `
    for (const [name, url] of ${JSON.stringify(files)}) {
      for (const key of Object.keys(await import(url))) console.log(name, key);
    }`;
  return (await outputOf(startScript(script))).trim().split("\n");
}

/** The commands below one, and the flags of all of them, as `"dict get --json"`. */
async function listUsage(folder, command = []) {
  const program = join(folder, manifestOf(folder).bin.daybook);
  const help = await outputOf(startProcess(process.execPath, [program, ...command, "--help"]));
  const section = (title) => new RegExp(`^${title}:\\n(.*\\S.*\\n)*`, "m").exec(help)?.[0] ?? "";
  const flags = section("Options").match(/(?<=^ {2}(-\w, )?)--?[\w-]+/gm);
  const usage = flags.map((flag) => [...command, flag].join(" "));
  for (const name of section("Commands").match(/(?<=^ {2})(?!help )\w+/gm) ?? []) {
    usage.push(...(await listUsage(folder, [...command, name])));
  }
  return usage;
}

describe.each([
  ["export", listExports, "./server web createServer"],
  ["command and flag", listUsage, "dict get --json"],
])("every %s", (_name, list, example) => {
  let today;

  it.each(releases)("of %s is still there", async (release) => {
    const released = await list(ensureReleased(release));
    today ??= await list(root);
    expect(released).toContain(example);
    expect(released.filter((item) => !today.includes(item))).toEqual([]);
  });
});
