import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { startProcess } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

/** Runs the Redis suite where PATH holds nothing but an `apt-get` that notes its calls and fails. */
async function runWithoutRedis(settings) {
  const folder = scratchFolder();
  const calls = join(folder, "calls");
  writeFileSync(calls, "");
  writeFileSync(join(folder, "apt-get"), '#!/bin/sh\necho "$@" >> "$CALLS"\nexit 100\n', {
    mode: 0o755,
  });
  const env = { PATH: folder, CALLS: calls, NO_COLOR: "1", DAYBOOK_REDIS_SERVER: undefined };
  const result = await startProcess(
    process.execPath,
    ["scripts/test.mjs", "test/sync/redis.test.ts"],
    { env: { ...env, ...settings } },
  ).ended;
  return { ...result, calls: readFileSync(calls, "utf8") };
}

it("names the suites that a missing program kept from running, and how to get it", async () => {
  const { code, stdout, stderr } = await runWithoutRedis({ DAYBOOK_NO_SKIPS: undefined });
  expect(stderr).toMatch(
    /^Skipped: redis is missing.*Redis Cluster.*apt-get install redis-server/m,
  );
  expect(stdout).toMatch(/Tests +\d+ skipped/);
  expect(code).toBe(0);
});

it("fails in CI when a program is missing, after trying to install it as root on Debian", async () => {
  const { code, stdout, stderr, calls } = await runWithoutRedis({ DAYBOOK_NO_SKIPS: "1" });
  expect(stderr).toMatch(/^redis is missing/m);
  expect(stdout).toBe("");
  expect(code).toBe(1);
  const mayInstall = process.getuid() === 0 && existsSync("/etc/debian_version");
  expect(calls).toMatch(mayInstall ? /^install .*redis-server/m : /^$/);
});
