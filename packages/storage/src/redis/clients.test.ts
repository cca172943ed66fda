import { randomUUID } from "node:crypto";
import * as version6 from "redis";
import * as version5 from "redis5";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startRedisSentinel } from "../../../../test/support/redis-sentinel.mjs";
import { connected, startRedis, startRedisCluster } from "../../../../test/support/redis.mjs";
import { describeWith } from "../../../../test/support/requirements.mjs";
import { readAll } from "../conformance/expectations.js";
import { storageConformance } from "../conformance/index.js";
import { redisStorage } from "./index.js";

const versions = [
  [5, version5],
  [6, version6],
];

const kinds = {
  "a plain client": {
    start: startRedis,
    create: (redis, { url }) => redis.createClient({ url }),
  },
  "a pool": {
    start: startRedis,
    create: (redis, { url }) => redis.createClientPool({ url }),
  },
  "a Cluster client": {
    start: startRedisCluster,
    create: (redis, { urls }) => redis.createCluster({ rootNodes: [{ url: urls[0] }] }),
  },
  "a Sentinel client": {
    start: startRedisSentinel,
    create: (redis, { options }) => redis.createSentinel(options),
  },
  "a client over TLS": {
    start: (options) => startRedis({ ...options, tls: true }),
    create: (redis, { url, certificate }) =>
      redis.createClient({ url, socket: { tls: true, ca: certificate.cert } }),
  },
};

/** Follows a log's end as its watcher is told of it. */
function follow(log) {
  let end;
  log.watch(async () => (end = (await log.read(0, 0).catch(() => ({ end }))).end));
  onTestFinished(() => log.close());
  return () => end;
}

describeWith(["redis", "openssl"], "node-redis", () => {
  describe.each(Object.entries(kinds))("%s", (_, { start, create }) => {
    const cleanUps = [];
    const onEnd = (cleanUp) => cleanUps.unshift(cleanUp);
    let servers;
    beforeAll(async () => {
      servers = await start({ onEnd });
    });
    afterAll(async () => {
      for (const cleanUp of cleanUps) await cleanUp();
    });

    describe.each(versions)("of version %i", (_, redis) => {
      const connect = () => connected(create(redis, servers), onEnd);
      let client;
      beforeAll(async () => {
        client = await connect();
      });

      // Its brackets and star must not be taken for a pattern.
      const empty = () => redisStorage(client, { prefix: `[${randomUUID()}]*:` });
      for (const { name, run } of storageConformance(empty)) {
        test(name, () => expect(run()).resolves.toBeUndefined());
      }

      test("a watcher hears of each append by another client", async () => {
        const name = randomUUID();
        const seenEnd = follow(redisStorage(client).open(name));
        const other = redisStorage(await connect()).open(name);
        for (const end of [1, 2, 3]) {
          await other.append(["line"]);
          await expect.poll(seenEnd).toBe(end);
        }
      });
    });
  });

  test("appends, reads and watchers of both versions go on through a Sentinel failover", async () => {
    const { options, replica, failOver } = await startRedisSentinel();
    const open = async (redis) =>
      redisStorage(await connected(redis.createSentinel(options), onTestFinished)).open("log");
    const [older, newer] = [await open(version5), await open(version6)];
    const seenEnds = [follow(await open(version5)), follow(await open(version6))];
    await older.append(["before"]);

    await failOver();
    await Promise.all([older.append(["during 5"]), newer.append(["during 6"])]);
    for (const seenEnd of seenEnds) await expect.poll(seenEnd).toBe(3);
    await newer.append(["after"]);
    for (const seenEnd of seenEnds) await expect.poll(seenEnd).toBe(4);

    const promoted = redisStorage(await replica.connect()).open("log");
    expect((await readAll(promoted)).sort()).toEqual(["after", "before", "during 5", "during 6"]);
  });

  test("a call outwaits the time limit that its client sets for a command", async () => {
    const server = await startRedis();
    const client = await server.connect({ commandOptions: { timeout: 50 } });
    const log = redisStorage(client).open("log");
    await server.kill();
    await expect.poll(() => client.isReady).toBe(false);
    const appended = log.append(["waited"]);
    await expect(client.ping()).rejects.toThrow();
    await server.start();
    expect(await appended).toMatchObject({ end: 1 });
  });
});
