// Real processes: two servers on one Redis or one Redis Cluster, each of which is killed mid-run.
import { setTimeout as sleep } from "node:timers/promises";
import { httpSync, memoryStorage, openDict } from "daybook";
import { redisStorage } from "daybook/redis";
import { expect, it, onTestFinished } from "vitest";
import { startServe } from "../support/cli.mjs";
import { seededRandom } from "../support/random.mjs";
import { startRedis, startRedisCluster } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { startSyncServer } from "../support/sync.mjs";

const names = ["one", "two", "three", "four", "five", "six"];
const phaseLength = process.env.DAYBOOK_LONG ? 5000 : 120;

async function runWorkload(redisUrls, restartRedis) {
  const parameters = redisUrls.flatMap((url) => ["--redis", url]);
  const servers = await Promise.all([startServe(parameters), startServe(parameters)]);
  const random = seededRandom(1);
  const answeredBy = new Set();
  const errors = [];

  async function anyServer(url, init) {
    const server = random.pick(servers);
    const response = await fetch(server.url + new URL(url).pathname, init);
    if (response.ok) answeredBy.add(server);
    return response;
  }

  async function open(name) {
    const sync = httpSync({ url: servers[0].url, fetch: anyServer });
    const dict = await openDict(name, { storage: memoryStorage(), initial: { tokens: [] }, sync });
    dict.on("error", (error) => errors.push(error));
    onTestFinished(() => dict.close());
    return dict;
  }

  const clients = await Promise.all([...names, ...names].map(open));
  const acknowledged = [];
  let isRunning = true;
  const writing = clients.map(async (dict, client) => {
    for (let step = 0; isRunning; step++) {
      const token = `${dict.name} ${client} ${step}`;
      dict.push("tokens", token);
      await dict.sync({ timeout: 100_000 });
      acknowledged.push(token);
    }
  });
  const moreWrites = () => {
    const goal = acknowledged.length + phaseLength;
    return expect.poll(() => acknowledged.length, { timeout: 100_000 }).toBeGreaterThan(goal);
  };

  await moreWrites();
  await servers[0].kill();
  servers[0] = await startServe(parameters);
  await moreWrites();
  await restartRedis();
  await moreWrites();
  isRunning = false;
  await Promise.all(writing);

  // New devices on a new server know only what Redis holds.

  await Promise.all(clients.map((dict) => dict.sync({ timeout: 100_000 })));
  const before = clients.map((dict) => dict.export());
  expect([answeredBy.size, errors]).toEqual([3, []]);
  await Promise.all([...clients.map((dict) => dict.close()), ...servers.map(({ kill }) => kill())]);
  servers.splice(0, 2, await startServe(parameters));
  const fresh = await Promise.all(names.map(open));
  await Promise.all(fresh.map((dict) => dict.sync({ timeout: 100_000 })));
  expect(fresh.flatMap((dict) => dict.get("tokens")).sort()).toEqual(acknowledged.sort());
  expect(before).toEqual([...fresh, ...fresh].map((dict) => dict.export()));
}

describeWith("redis", "two servers lose nothing that they acknowledged", () => {
  it("on one Redis", async () => {
    const redis = await startRedis();
    await runWorkload([redis.url], redis.restart);
  });

  it("on a Redis Cluster", async () => {
    const { urls, nodes } = await startRedisCluster();
    await runWorkload(urls, () => Promise.all(nodes.map((node) => node.restart())));
  });
});

describeWith("redis", "a server that is further from Redis", () => {
  it("gets its turn while a nearer one keeps writing", async () => {
    const redis = await startRedis();
    const [near, far] = [redisStorage(await redis.connect()), redisStorage(await redis.connect())];
    function open(name) {
      const log = far.open(name);
      return { ...log, append: (...call) => sleep(10).then(() => log.append(...call)) };
    }
    const [busy, patient] = await Promise.all(
      [near, { ...far, open }].map(async (storage) =>
        (await startSyncServer({ storage })).open({ initial: { count: 0 } }),
      ),
    );
    let written = 0;
    let isRunning = true;
    async function write(dict) {
      dict.increment("count");
      written++;
      await dict.sync({ timeout: 60_000 });
    }
    const writing = (async () => {
      while (isRunning) await write(busy);
    })();
    for (let turn = 0; turn < 10; turn++) await write(patient);
    isRunning = false;
    await writing;
    await busy.sync();
    expect(busy.get("count")).toBe(written);
  });
});
