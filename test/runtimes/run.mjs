// `npm run test:runtimes`: installs the other runtimes, and tries the packed package on each.
import { fileURLToPath } from "node:url";
import { describeMissing, providePrograms } from "../../scripts/programs.mjs";
import { ensureBuilt, ensureInstalled, run } from "../../scripts/project.mjs";
import { currentNode, oldestNode, provideNode } from "./nodes.mjs";

ensureBuilt();
ensureInstalled(fileURLToPath(new URL(".", import.meta.url)));

const problems = [
  ...providePrograms(["chromium", "firefox"]).map(describeMissing),
  ...[oldestNode, currentNode].flatMap((node) => provideNode(node) ?? []),
];
for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exit(1);

const vitest = [
  "node_modules/vitest/vitest.mjs",
  "run",
  "--config",
  "test/runtimes/vitest.config.mjs",
];
run(process.execPath, [...vitest, ...process.argv.slice(2)]);
