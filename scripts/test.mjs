// `npm test`: installs what the suites need, runs them, and names those that could not run.
import { existsSync } from "node:fs";
import { describeMissing, findProgram, programs } from "./programs.mjs";
import { ensureBuilt, run } from "./project.mjs";

const findMissing = () => Object.keys(programs).filter((name) => !findProgram(name));

function installFromDebian(names) {
  const packages = names.flatMap((name) => programs[name].debianPackage ?? []);
  if (packages.length === 0 || process.getuid?.() !== 0 || !existsSync("/etc/debian_version"))
    return;
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  run("apt-get", ["update", "-qq"], { env });
  run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...packages], { env });
}

ensureBuilt();
installFromDebian(findMissing());

const missing = findMissing();
if (missing.length > 0 && process.env.DAYBOOK_NO_SKIPS) {
  for (const name of missing) console.error(describeMissing(name));
  process.exit(1);
}

process.on("exit", () => {
  for (const name of missing) console.error(`Skipped: ${describeMissing(name)}`);
  if (!process.env.DAYBOOK_CORPUS) {
    console.error("The corpus tests did not run: set DAYBOOK_CORPUS to the folder of real data.");
  }
});
run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...process.argv.slice(2)]);
