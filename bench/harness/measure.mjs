// Finds the cases, and runs each contender of one in processes of its own.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const suitesFolder = new URL("../suites/", import.meta.url);
const childScript = fileURLToPath(new URL("child.mjs", import.meta.url));

export async function loadCases() {
  const cases = [];
  for (const file of readdirSync(suitesFolder)
    .filter((name) => name.endsWith(".mjs"))
    .sort()) {
    const url = new URL(file, suitesFolder).href;
    const suite = file.replace(/\.mjs$/, "");
    const defined = (await import(url)).cases ?? [];
    cases.push(
      ...defined.map((each) => ({
        unit: "ms",
        targets: [],
        ...each,
        url,
        title: `${suite}: ${each.name}`,
      })),
    );
  }
  return cases;
}

export function measure(benchCase, options) {
  const only = options.only?.split(",");
  const names = Object.keys(benchCase.contenders).filter((name) => only?.includes(name) ?? true);
  const samples = new Map(names.map((name) => [name, []]));
  const rounds = Number(options.rounds ?? benchCase.rounds ?? 5);
  for (let round = 0; round < rounds; round++) {
    // Each round starts with another contender, so that a drift in the machine's speed is shared.
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      samples.get(name).push(runOnce(benchCase, name, options));
    }
  }
  const contenders = [...samples].map(([name, figures]) => ({
    name,
    median: median(figures),
    lowest: Math.min(...figures),
    highest: Math.max(...figures),
  }));
  return { ...benchCase, contenders };
}

function runOnce(benchCase, contender, { cpu, profile }) {
  const folder = mkdtempSync(join(tmpdir(), "daybook-bench-"));
  const resultFile = `${folder}.json`;
  const steps = benchCase.contenders[contender].prepare ? ["prepare", "run"] : ["run"];
  try {
    for (const step of steps) {
      const job = {
        url: benchCase.url,
        name: benchCase.name,
        contender,
        step,
        folder,
        resultFile,
        cpu,
      };
      const flags = [
        "--expose-gc",
        ...(profile && step === "run" ? ["--cpu-prof", `--cpu-prof-dir=${profile}`] : []),
      ];
      // Standard output is kept for the results.
      const { status, signal } = spawnSync(
        process.execPath,
        [...flags, childScript, JSON.stringify(job)],
        { stdio: ["ignore", 2, 2] },
      );
      if (status !== 0)
        throw new Error(`${contender} failed in "${benchCase.title}" (${signal ?? status}).`);
    }
    return JSON.parse(readFileSync(resultFile, "utf8"));
  } finally {
    for (const path of [folder, resultFile]) rmSync(path, { recursive: true, force: true });
  }
}

function median(figures) {
  const sorted = figures.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
