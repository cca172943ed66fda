// Runs its share of the seeds for command.mjs, and posts each result.
import { parentPort, workerData } from "node:worker_threads";
import { loadBuild } from "./builds.mjs";
import { simulate } from "./run.mjs";
import { scenarioOf } from "./scenarios.mjs";
import { summarize } from "./tally.mjs";

const { seeds, release, choices } = workerData;
const builds = { client: await loadBuild(release), format1: await loadBuild("465c936") };
for (const seed of seeds) {
  const scenario = scenarioOf(seed, builds, choices);
  parentPort.postMessage(summarize(seed, scenario, await simulate(scenario, seed)));
}
