import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { findProgram, programs } from "../../scripts/programs.mjs";
import { root } from "../../scripts/project.mjs";
import { startProcess } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const redisSuite = "test/sync/redis.test.ts";

/** Runs a suite where PATH holds no shell, and only an `apt-get` that notes its calls and fails. */
async function runWithoutPrograms(suite, settings) {
  const folder = scratchFolder();
  const calls = join(folder, "calls");
  writeFileSync(calls, "");
  writeFileSync(join(folder, "apt-get"), '#!/bin/sh\necho "$@" >> "$CALLS"\nexit 100\n', {
    mode: 0o755,
  });
  const env = {
    PATH: folder,
    CALLS: calls,
    NO_COLOR: "1",
    DAYBOOK_REDIS_SERVER: undefined,
    DAYBOOK_DATASTORE_JAR: undefined,
  };
  const result = await startProcess(process.execPath, ["scripts/test.mjs", suite], {
    env: { ...env, ...settings },
  }).ended;
  return { ...result, calls: readFileSync(calls, "utf8") };
}

it("names the suites that a missing program kept from running, and how to get it", async () => {
  const { code, stdout, stderr } = await runWithoutPrograms(redisSuite, {
    DAYBOOK_NO_SKIPS: undefined,
  });
  expect(stderr).toMatch(
    /^Skipped: redis is missing.*Redis Cluster.*apt-get install redis-server/m,
  );
  expect(stdout).toMatch(/Tests +\d+ skipped/);
  expect(code).toBe(0);
});

it("fails in CI when a program is missing, after trying to install it as root on Debian", async () => {
  const { code, stdout, stderr, calls } = await runWithoutPrograms(redisSuite, {
    DAYBOOK_NO_SKIPS: "1",
  });
  expect(stderr).toMatch(/^redis is missing/m);
  expect(stdout).toBe("");
  expect(code).toBe(1);
  const mayInstall = process.getuid() === 0 && existsSync("/etc/debian_version");
  expect(calls).toMatch(mayInstall ? /^install .*redis-server/m : /^$/);
});

it("passes in CI without Google's emulator, names its suite, and runs the stand-in's", async () => {
  // The suite starts none of the others, so any file will do for one that this machine lacks.
  const others = Object.entries(programs)
    .filter(([name]) => name !== "datastore")
    .map(([name, { setting }]) => [setting, findProgram(name) ?? process.execPath]);
  const { code, stdout, stderr } = await runWithoutPrograms("datastore-handler.test.ts", {
    ...Object.fromEntries(others),
    DAYBOOK_NO_SKIPS: "1",
  });
  expect(stderr).toMatch(/^Skipped: datastore is missing.*on its emulator.*stand-in/m);
  expect(stdout).toMatch(/Tests +\d+ passed \| \d+ skipped/);
  expect(code).toBe(0);
});

it("starts, builds and tests by commands that cmd.exe reads as a POSIX shell does", () => {
  const { scripts } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  for (const name of ["start", "test", "build", "prepare"]) {
    expect(scripts[name]).toMatch(/^node [\w/.-]+( --[\w-]+)*$/);
  }
});
