// The processes of one contender: databases, and programs that print a line of JSON when ready.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { entryOf } from "../../harness/daybook.mjs";

const cleanUps = [];
const onEnd = (cleanUp) => cleanUps.unshift(cleanUp);

/** Makes a contender that ends all these processes when it does. */
export const withProcesses = (run) => async (round) => {
  try {
    return await run(round);
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
};

/** Its URL. It has Postgres's default settings, which are durable. */
export async function startPostgres() {
  const support = await import("../../../test/support/postgres.mjs");
  return (await support.startPostgres({ onEnd })).url;
}

/** Its URL. It syncs its append-only file before each reply. */
export async function startRedis() {
  const support = await import("../../../test/support/redis.mjs");
  return (await support.startRedis({ onEnd })).url;
}

export function startServe(storageFlags, node) {
  // Every client comes from one address, which the default rate limit would take for one client.
  const flags = ["--json", "--port", "0", "--max-rate", "1000000", ...storageFlags];
  return start([entryOf("cli"), "serve", ...flags], node);
}

/** One of the programs in this folder. */
export function startProgram(name, ...parameters) {
  return start([fileURLToPath(new URL(`${name}.mjs`, import.meta.url)), ...parameters]);
}

/** Resolves with what the process prints first. */
async function start(parameters, node = process.execPath) {
  // With the harness's flags, `--profile` covers servers too.
  const child = spawn(node, [...process.execArgv, ...parameters], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "close");
  onEnd(() => (child.kill(), ended));
  const lines = createInterface(child.stdout);
  const [line] = await Promise.race([once(lines, "line"), ended]);
  // What it prints later, such as collected records, is read and thrown away.
  lines.close();
  child.stdout.resume();
  assert.equal(typeof line, "string", `${parameters[0]} ended before it was ready.`);
  return JSON.parse(line);
}
