import { onTestFinished } from "vitest";
import { startRedis, untilTrue } from "./redis.mjs";

const name = "main";

/**
 * A master, its replica and one Sentinel, which takes the master for dead only after `failOver`
 * has killed it. `options` are what `createSentinel` needs.
 */
export async function startRedisSentinel({ onEnd = onTestFinished } = {}) {
  const master = await startRedis({ settings: ["--repl-diskless-sync-delay", "0"], onEnd });
  const following = ["--replicaof", "127.0.0.1", String(master.port)];
  const replica = await startRedis({ settings: following, onEnd });
  const toMaster = await master.connect();
  await untilTrue(async () => (await toMaster.info("replication")).includes("state=online"));

  const sentinel = await startRedis({
    onEnd,
    sentinel: [
      `monitor ${name} 127.0.0.1 ${master.port} 1`,
      `down-after-milliseconds ${name} 60000`,
    ],
  });
  const toSentinel = await sentinel.connect({ RESP: 2 });
  const ask = (...words) => toSentinel.sendCommand(["SENTINEL", ...words]);
  await untilTrue(async () => (await ask("REPLICAS", name))[0]?.includes("ok"));

  async function failOver() {
    // Redis replicates in the background, and what has not arrived is lost with the master.
    const toReplica = await replica.connect();
    await toMaster.set("last word", "said");
    await untilTrue(() => toReplica.exists("last word"));
    await master.kill();
    await ask("SET", name, "down-after-milliseconds", "300");
  }

  const sentinelRootNodes = [{ host: "127.0.0.1", port: sentinel.port }];
  return { options: { name, sentinelRootNodes }, replica, failOver };
}
