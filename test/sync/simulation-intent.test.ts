// A few seeds of each scenario, on the sources. `npm run simulate` runs any others, on the build.
import { spawnSync } from "node:child_process";
import { storageConformance } from "@daybook/storage/conformance";
import { expect, it } from "vitest";
import { Disk } from "./simulation/intent/disk.mjs";
import { simulate } from "./simulation/intent/run.mjs";
import { scenarioOf, scenarios } from "./simulation/intent/scenarios.mjs";
import { shorten } from "./simulation/intent/shorten.mjs";
import { builds, range } from "./simulation/intent/sources.mjs";
import { Tally } from "./simulation/intent/tally.mjs";

const names = Object.keys(scenarios);
const slow = { timeout: 600_000 };

/** A failure is told as the shortest story that still shows it. */
async function simulateOrTell(scenario, seed) {
  const result = await simulate(scenario, seed);
  if (!result.violation) return result;
  throw new Error(await shorten(scenario, seed, result), { cause: result.violation });
}

it.each(names)("does what each write meant: %s", slow, async (name) => {
  // A simulation in which nothing happened would pass too.
  const { moves, restores, versions } = scenarios[name];
  const missing = new Set([
    ...["marks", "undos", "reports"],
    ...[moves && "moves", restores && "merges", versions > 1 && "migrations"].filter(Boolean),
  ]);
  // Any change to the server's use of storage gives a seed another story, so some may need more.
  for (let turn = 0; turn < 6 || (missing.size > 0 && turn < 30); turn++) {
    const seed = turn * names.length + names.indexOf(name);
    const { counts } = await simulateOrTell(scenarioOf(seed, builds), seed);
    for (const [key, count] of Object.entries(counts)) if (count > 0) missing.delete(key);
  }
  expect([...missing]).toEqual([]);
});

it("makes conflicts of under 1% of edits that overlap no other", slow, async () => {
  const tally = new Tally();
  for (const seed of range(0, 60)) {
    const scenario = scenarioOf(seed, builds, {
      name: ["one-migration", "two-migrations"][seed % 2],
      keyField: ["id", "_id", "uuid"][seed % 3],
      mix: ["lists", "records", "rewrites", "values", "everything"][seed % 5],
    });
    tally.add(seed, await simulateOrTell(scenario, seed));
  }
  expect(tally.shareOf("named", "migration").edits).toBeGreaterThan(200);
  expect(tally.hasFewConflicts, tally.describeShares()).toBe(true);
});

if (process.env.DAYBOOK_LONG) {
  it("passes 10,000 seeds", { timeout: 7_200_000 }, () => {
    const command = ["test/sync/simulation/intent/command.mjs"];
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
    expect(status, stdout + stderr).toBe(0);
  });
}

it("runs the same way for the same seed", async () => {
  const run = () => simulate(scenarioOf(7, builds), 7);
  expect(await run()).toEqual(await run());
});

it("simulates a disk that keeps the storage contract", async () => {
  const cases = storageConformance(() => new Disk());
  for (const { run } of cases) await expect(run()).resolves.toBeUndefined();
});
