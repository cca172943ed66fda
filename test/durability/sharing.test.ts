import fs from "node:fs";
import { join } from "node:path";
import { openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { redisStorage } from "daybook/redis";
import { expect, test } from "vitest";
import { startScript } from "../support/processes.mjs";
import { startRedis, startRedisCluster } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const rounds = 10;
const largeSize = 700_000;

const onFiles = (directory) => `
  import { fileStorage } from "daybook/node";
  const storage = fileStorage(${JSON.stringify(directory)});`;

const onRedis = ({ url, urls }) => `
  import { createClient, createCluster } from "redis";
  import { redisStorage } from "daybook/redis";
  const client = ${urls ? `createCluster({ rootNodes: [{ url: "${urls[0]}" }] })` : `createClient({ url: "${url}" })`};
  const storage = redisStorage(await client.connect());`;

/** Starts with its peer, writes, and prints the state once it has heard all of the peer's writes. */
const writer = (name, eachRound) => `
  import { openDict } from "daybook";
  import { burst } from "./test/durability/support/ledger.mjs";
  const dict = await openDict("shared", { storage, initial: { ready: 0, order: [] } });
  // Watching keeps no process alive.
  setInterval(() => {}, 1000);
  const until = (isMet) => new Promise((resolve) => {
    dict.on("change", () => isMet() && resolve());
    if (isMet()) resolve();
  });
  dict.increment("ready");
  await until(() => dict.get("ready") === 2);
  for (let round = 0; round < ${rounds}; round++) {
    if (round % 4 === 0) burst(dict, "${name}");
    ${eachRound};
    dict.push("order", "${name}" + round);
    await dict.flush();
  }
  await until(() => dict.get("order").length === ${2 * rounds});
  await dict.close();
  process.stdout.write(JSON.stringify(dict.get([])), () => process.exit());`;

async function expectTwoProcessesToAgree(preamble, storage) {
  const scripts = [
    writer("a", `dict.set("large", String(round % 10).repeat(${largeSize}))`),
    writer("b", "await dict.compact()"),
  ];
  const outcomes = await Promise.all(scripts.map((script) => startScript(preamble + script).ended));
  const dict = await openDict("shared", { storage });
  await dict.close();
  for (const { code, stderr, stdout } of outcomes) {
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(JSON.parse(stdout)).toEqual(dict.get([]));
  }
  expect(dict.get("large")).toBe("9".repeat(largeSize));
  for (const name of ["a", "b"]) {
    expect(dict.get(name)).toEqual({ count: 2100, echo: 2100 });
    expect(dict.get("order").filter((item) => item.startsWith(name))).toEqual(
      Array.from({ length: rounds }, (_, round) => name + round),
    );
  }
}

test("two processes on files agree, while one writes 700 KB values and the other compacts", async () => {
  const directory = scratchFolder();
  await expectTwoProcessesToAgree(onFiles(directory), fileStorage(directory));
});

test("dicts with awkward names are separate, and inside the directory", async () => {
  const parent = scratchFolder();
  const storage = fileStorage(join(parent, "dicts"));
  const names = [
    "../x",
    "a/b",
    "a\\b",
    "CON",
    "A",
    "a",
    "..",
    "a.lock",
    "é",
    "e\u0301",
    "x".repeat(999),
  ];
  for (const name of names) await (await openDict(name, { storage, initial: { name } })).close();
  for (const name of names) {
    const dict = await openDict(name, { storage });
    await dict.close();
    expect(dict.get([])).toEqual({ name });
  }
  expect((await storage.list()).sort()).toEqual(names.toSorted());
  expect(fs.readdirSync(parent)).toEqual(["dicts"]);
  const files = fs.readdirSync(join(parent, "dicts"), { recursive: true });
  expect(new Set(files.map((file) => file.toLowerCase())).size).toBe(names.length);
});

test.each([
  ["running out of work", "", { code: 0 }],
  ["process.exit", "process.exit(3)", { code: 3 }],
  [
    "process.exit, with more writes in an exit listener",
    `dict.increment("count", -2);
    process.on("exit", () => (dict.increment("count"), dict.increment("count")));
    process.exit(3)`,
    { code: 3 },
  ],
  ["an uncaught error", 'throw new Error("crash")', { code: 1 }],
  [
    "SIGTERM",
    'process.kill(process.pid, "SIGTERM"); setInterval(() => {}, 1000)',
    { signal: "SIGTERM" },
  ],
])(
  "writes that were never flushed are saved once, when a process ends by %s",
  async (_, ending, status) => {
    const directory = scratchFolder();
    const { ended } = startScript(`${onFiles(directory)}
    import { openDict } from "daybook";
    const dict = await openDict("counter", { storage, initial: { count: 0 } });
    for (let count = 0; count < 3000; count++) {
      dict.increment("count");
      if (count < 20) await null;
    }
    ${ending}`);
    expect(await ended).toMatchObject(status);
    const dict = await openDict("counter", { storage: fileStorage(directory) });
    await dict.close();
    expect(dict.get("count")).toBe(3000);
  },
);

describeWith("redis", "a dict in Redis", () => {
  test.each([
    ["one server", startRedis],
    ["a cluster", startRedisCluster],
  ])(
    "two processes on %s agree, while one writes 700 KB values and the other compacts",
    async (_, start) => {
      const redis = await start();
      await expectTwoProcessesToAgree(onRedis(redis), redisStorage(await redis.connect()));
    },
  );

  test("writes made while the server is killed again and again each count once", async () => {
    const redis = await startRedis();
    const storage = redisStorage(await redis.connect());
    const dict = await openDict("counter", { storage, initial: { count: 0 } });
    dict.on("error", () => {});
    let isRestarting = true;
    let written = 0;
    const writing = (async () => {
      while (isRestarting) {
        written = dict.increment("count");
        await dict.flush().catch(() => {});
      }
    })();
    for (let restart = 0; restart < 3; restart++) {
      const before = written;
      await expect.poll(() => written).toBeGreaterThan(before + 5);
      await redis.restart();
    }
    isRestarting = false;
    await writing;
    await dict.close();
    const reopened = await openDict("counter", { storage });
    await reopened.close();
    expect(reopened.get("count")).toBe(written);
  });
});
