// Runs its share of the seeds for command.mjs, and posts each result.
import { parentPort, workerData } from "node:worker_threads";
import { loadBuild } from "./builds.mjs";
import { simulate } from "./run.mjs";
import { scenarioOf } from "./scenarios.mjs";

// Taking stacks is slow, and command.mjs runs a failed seed again to show one.
Error.stackTraceLimit = 0;

const { seeds, release, choices } = workerData;
const builds = { client: await loadBuild(release), format1: await loadBuild("465c936") };
for (const seed of seeds) {
  const scenario = scenarioOf(seed, builds, choices);
  const { violation, edits } = await simulate(scenario, seed);
  parentPort.postMessage({ seed, name: scenario.name, violation: violation?.message, edits });
}
