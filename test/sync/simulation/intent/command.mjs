// `npm run simulate`: the simulation of intent on the built package, for many seeds or for one.
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { Worker } from "node:worker_threads";
import { keyFields } from "./app.mjs";
import { loadBuild } from "./builds.mjs";
import { mixes } from "./mixes.mjs";
import { simulate } from "./run.mjs";
import { scenarioOf, scenarios } from "./scenarios.mjs";
import { shorten } from "./shorten.mjs";
import { Tally } from "./tally.mjs";

const usage = `Usage: npm run simulate -- [SEED | FIRST-LAST] [options]

With no seeds, it runs 0-9999. It fails if a seed does, or if too many conflicts are needless.

  --scenario NAME   Runs every seed in one of: ${Object.keys(scenarios).join(", ")}
  --mix NAME        Keeps to one mix of writes: ${Object.keys(mixes).join(", ")}
  --key NAME        Keys every record by one of: ${keyFields.join(", ")}. The last is no id
  --release COMMIT  Runs a released build, and not dist/
  --jobs N          How many threads to use. One for each core by default
  --stories N       For how many failures to print the shortest story. 3 by default
  --whole           Prints each seed's whole story, whether or not it fails`;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scenario: { type: "string" },
    mix: { type: "string" },
    key: { type: "string" },
    release: { type: "string" },
    jobs: { type: "string", default: `${availableParallelism()}` },
    stories: { type: "string", default: "3" },
    whole: { type: "boolean" },
    help: { type: "boolean" },
  },
});
const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(positionals[0] ?? "0-9999") ?? [];
const seeds = Array.from({ length: last - first + 1 }, (_, index) => Number(first) + index);
const jobs = Math.min(Number(values.jobs), seeds.length);
const isOneOf = (names, name) => name === undefined || names.includes(name);
const isKnown =
  isOneOf(Object.keys(scenarios), values.scenario) &&
  isOneOf(Object.keys(mixes), values.mix) &&
  isOneOf(keyFields, values.key);
if (values.help || !(jobs >= 1 && isKnown)) {
  console.error(usage);
  process.exit(values.help ? 0 : 2);
}

const { release } = values;
const choices = { name: values.scenario, mix: values.mix, keyField: values.key };
const builds = { client: await loadBuild(release), format1: await loadBuild("465c936") };
const tally = new Tally();

/** Nearly all that a seed makes is garbage by its end, so it had best never leave the young space. */
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

async function runShare(job) {
  const workerData = { seeds: seeds.filter((_, index) => index % jobs === job), release, choices };
  const worker = new Worker(new URL("worker.mjs", import.meta.url), { workerData, resourceLimits });
  worker.on("message", (result) => {
    const { seed, name, violation } = result;
    tally.add(seed, result);
    if (violation) console.log(`Seed ${seed} (${name}) ${violation}`);
  });
  await once(worker, "exit");
}

const startedAt = Date.now();
await Promise.all(Array.from({ length: jobs }, (_, job) => runShare(job)));
const seconds = Math.round((Date.now() - startedAt) / 1000);

const failed = tally.failedSeeds.toSorted((left, right) => left - right);
for (const seed of values.whole ? seeds : failed.slice(0, Number(values.stories))) {
  const scenario = scenarioOf(seed, builds, choices);
  const result = await simulate(scenario, seed);
  console.log(
    `\n${values.whole ? result.story.join("\n") : await shorten(scenario, seed, result)}`,
  );
  if (result.violation?.cause) console.log(result.violation.cause);
  for (const { label, isConflict } of result.edits ?? []) {
    if (!isConflict) continue;
    const told = result.story.find((line) => line.includes(`told of ${label} `));
    console.log(`Needless: ${told ?? label}`);
  }
}
console.log(`\n${tally.describeShares()}`);
console.log(`${failed.length} of ${tally.seedCount} seeds failed, in ${seconds} s.`);
const isComplete = tally.seedCount === seeds.length;
process.exitCode = isComplete && failed.length === 0 && tally.hasFewConflicts ? 0 : 1;
