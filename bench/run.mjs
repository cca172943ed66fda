// `npm run bench`: runs the built package beside its peers. See README.md for how to add a suite.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ensureBuilt, ensureInstalled, root } from "../scripts/project.mjs";
import { ensureReleased } from "../scripts/released.mjs";
import { drawChart } from "./harness/chart.mjs";
import { loadCases, measure } from "./harness/measure.mjs";
import { describeMachine, toMarkdown, toText } from "./harness/report.mjs";

const usage = `Usage: npm run bench -- [options] [filter…]

Runs the cases whose "suite: name" contains any filter, or all of them.

  --rounds N        rounds for each contender (default 5, unless the case says otherwise)
  --only A,B        only these contenders
  --cpu             time the processor and not the clock, for tuning on a busy machine
  --profile FOLDER  write a CPU profile of each process there
  --markdown        print the results as a Markdown table
  --chart           draw docs/performance.svg, as a run with no filter or option does
  --no-build        use dist/ as it is
  --list            list the cases`;

const text = { type: "string" };
const flag = { type: "boolean" };
const { values: options, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: text,
    only: text,
    profile: text,
    cpu: flag,
    markdown: flag,
    chart: flag,
    "no-build": flag,
    list: flag,
    help: flag,
  },
});

function quit(message, status) {
  (status ? console.error : console.log)(message);
  process.exit(status);
}

if (options.help) quit(usage, 0);
if (options.rounds && !/^[1-9]\d*$/.test(options.rounds))
  quit("--rounds needs a whole number above 0.", 2);
if (!options["no-build"]) ensureBuilt();
ensureInstalled(join(root, "bench"));
ensureReleased();

const matches = ({ title }) =>
  filters.some((filter) => title.toLowerCase().includes(filter.toLowerCase()));
const cases = (await loadCases()).filter((each) => filters.length === 0 || matches(each));
if (cases.length === 0) quit(`No case matches ${filters.join(" or ")}. Try --list.`, 2);
if (options.list) quit(cases.map(({ title }) => title).join("\n"), 0);

const progress = options.markdown ? console.error : console.log;
progress(describeMachine());
const results = [];
for (const each of cases) {
  const result = measure(each, options);
  if (result.contenders.length === 0) continue;
  results.push(result);
  progress(`\n${toText(result)}`);
}

if (options.markdown) console.log(`${toMarkdown(results)}\n\n${describeMachine()}`);
const isFullRun =
  filters.length === 0 && !options.only && !options.cpu && !options.profile && !options.rounds;
if (options.chart || isFullRun) {
  mkdirSync(join(root, "docs"), { recursive: true });
  writeFileSync(join(root, "docs", "performance.svg"), drawChart(results));
  progress("\nDrew docs/performance.svg");
}
