import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createClient, createCluster } from "redis";
import { onTestFinished } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { freePort } from "./http.mjs";

async function connected(client, onEnd) {
  // Without a listener, a lost connection would be an uncaught error.
  client.on("error", () => {});
  onEnd(() => client.isOpen && client.destroy());
  await client.connect();
  return client;
}

/**
 * A real redis-server on loopback that syncs its append-only file before each reply.
 * `kill()` sends SIGKILL, `start()` starts it again on the same port and data, `restart()` does
 * both, and `connect(options)` gives a connected client. All end with the current test, unless
 * `onEnd` is given to collect their clean-ups.
 */
export async function startRedis({ settings = [], onEnd = onTestFinished } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "daybook-redis-"));
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  let child, ended;

  async function start() {
    child = spawn(findProgram("redis"), [
      ...["--bind", "127.0.0.1", "--port", String(port), "--dir", folder, "--save", ""],
      ...["--appendonly", "yes", "--appendfsync", "always", ...settings],
    ]);
    ended = once(child, "close");
    let output = "";
    await new Promise((resolve, reject) => {
      child.stdout.on("data", (text) => /Ready to accept/.test((output += text)) && resolve());
      ended.then(() => reject(new Error(`redis-server ended:\n${output}`)), reject);
    });
  }

  async function kill() {
    child?.kill("SIGKILL");
    await ended;
  }

  onEnd(async () => {
    await kill();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  await start();
  return {
    url,
    port,
    start,
    kill,
    restart: () => kill().then(start),
    connect: (options) => connected(createClient({ url, ...options }), onEnd),
  };
}

/** Three such servers as a Redis Cluster: `nodes`, their `urls`, and `connect` for a cluster client. */
export async function startRedisCluster({ onEnd = onTestFinished } = {}) {
  const nodes = [];
  for (let index = 0; index < 3; index++) {
    const busPort = String(await freePort());
    const settings = ["--cluster-enabled", "yes", "--cluster-port", busPort];
    nodes.push({ ...(await startRedis({ settings, onEnd })), busPort });
  }

  const clients = await Promise.all(nodes.map((node) => node.connect()));
  for (const [index, client] of clients.entries()) {
    const slots = [index, index + 1].map((third) => Math.floor((third * 16384) / 3));
    const cluster = (...words) => client.sendCommand(["CLUSTER", ...words.map(String)]);
    await cluster("SET-CONFIG-EPOCH", index + 1);
    await cluster("ADDSLOTSRANGE", slots[0], slots[1] - 1);
    for (const { port, busPort } of nodes.slice(0, index)) {
      await cluster("MEET", "127.0.0.1", port, busPort);
    }
  }
  for (const client of clients) {
    while (!(await client.clusterInfo()).includes("cluster_state:ok")) await sleep(50);
    client.destroy();
  }

  const urls = nodes.map(({ url }) => url);
  const rootNodes = urls.map((url) => ({ url }));
  const connect = (options) => connected(createCluster({ rootNodes, ...options }), onEnd);
  return { nodes, urls, connect };
}
