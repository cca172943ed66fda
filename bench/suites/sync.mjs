// Real clients in this process, and `daybook serve` on files in another, over loopback.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { entryOf, importDaybook, nearReleased } from "../harness/daybook.mjs";
import { byRank, records } from "../harness/records.mjs";

const range = (length) => Array.from({ length }, (_, index) => index);
const task = (index) => ({ id: index, title: `Task ${index}`, done: false });
const patiently = { timeout: 120_000 };

const withServer = (work, build) =>
  async function ({ folder, time }) {
    // Every client comes from one address, which the default rate limit would take for one client.
    const settings = ["--port", "0", "--dir", join(folder, "server"), "--max-rate", "1000000"];
    const server = spawn(
      process.execPath,
      [entryOf("cli", build), "serve", "--json", ...settings],
      {
        stdio: ["ignore", "pipe", "inherit"],
      },
    );
    try {
      const [url] = /http:\/\/[\d.]+:\d+/.exec(await once(server.stdout, "data"));
      const { httpSync, memoryStorage, openDict } = await importDaybook("index", build);
      const open = async (name, { storage = memoryStorage(), ...options } = {}) => {
        const dict = await openDict(name, { storage, sync: httpSync({ url, ...options }) });
        await dict.sync(patiently);
        return dict;
      };
      return await work({ url, open, folder, time });
    } finally {
      server.kill("SIGKILL");
      await once(server, "exit");
    }
  };

/** Client `index` has dict `index % 100`. */
async function connect(open, count) {
  const clients = [];
  while (clients.length < count)
    clients.push(...(await Promise.all(range(100).map((index) => open(`dict${index}`)))));
  return clients;
}

/** From the first write until every client holds every entry of its dict. */
const throughput = (clientCount, rounds, batch, build) =>
  withServer(async ({ open }) => {
    const clients = await connect(open, clientCount);
    const start = performance.now();
    await Promise.all(
      clients.map(async (dict, client) => {
        for (let round = 0; round < rounds; round++) {
          for (const step of range(batch))
            dict.set([`client${client}`, `task${round * batch + step}`], task(step));
          await dict.sync(patiently);
        }
      }),
    );
    await Promise.all(clients.map((dict) => dict.sync(patiently)));
    const seconds = (performance.now() - start) / 1000;
    for (const dict of clients) {
      const sizes = Object.values(dict.get([])).map((tasks) => Object.keys(tasks).length);
      assert.deepEqual(
        sizes,
        range(clientCount / 100).map(() => rounds * batch),
      );
    }
    return (clientCount * rounds * batch) / seconds;
  }, build);

const besideReleased = (...work) => ({
  targets: [{ against: "released", times: 1.5 }],
  contenders: { daybook: throughput(...work), released: throughput(...work, "released") },
});

/** Three live clients write to one dict. 1 means that each got the others' entries exactly once. */
const downloads = (build) =>
  withServer(async ({ open }) => {
    let received = 0;
    async function counting(...call) {
      const reply = await fetch(...call);
      const text = await reply.text();
      received += text.split('"op":"set"').length - 1;
      return new Response(text, { status: reply.status });
    }
    const clients = await Promise.all(range(3).map(() => open("shared", { fetch: counting })));
    await sleep(1500);
    await Promise.all(
      clients.map(async (dict, client) => {
        for (const index of range(200)) {
          dict.set([`client${client}`, `task${index}`], task(index));
          await dict.sync(patiently);
        }
      }),
    );
    await Promise.all(clients.map((dict) => dict.sync(patiently)));
    return received / (3 * 2 * 200);
  }, build);

/** The first workload as bare requests, since real clients fill their one thread before the server. */
const serverAlone = withServer(async ({ url, open }) => {
  const [dictCount, rounds, batch] = [100, 20, 100];
  async function pushAll(dict) {
    let cursor = { epoch: "", position: 0, last: 0 };
    for (let round = 0; round < rounds; round++) {
      const entries = range(batch).map((step) => ({
        writer: `writer${dict}`,
        number: round * batch + step + 1,
        time: Date.now(),
        ops: [{ op: "set", path: ["tasks", `task${round * batch + step}`], value: task(step) }],
      }));
      const reply = await fetch(`${url}/dicts/dict${dict}/push`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ protocol: 1, cursor, entries }),
      });
      assert.equal(reply.status, 200);
      ({ cursor } = await reply.json());
    }
  }
  const start = performance.now();
  await Promise.all(range(dictCount).map(pushAll));
  const seconds = (performance.now() - start) / 1000;
  for (const dict of await connect(open, dictCount))
    assert.equal(Object.keys(dict.get("tasks")).length, rounds * batch);
  return (dictCount * rounds * batch) / seconds;
});

const latency = (build) =>
  withServer(async ({ open }) => {
    const clients = await connect(open, 1000);
    const delays = [];
    for (const dict of clients) {
      dict.on("change", ({ origin }) => {
        if (origin === "remote") delays.push(performance.now() - dict.get("sentAt"));
      });
    }
    const writes = 400;
    await sleep(1000);
    for (const index of range(writes)) {
      clients[(index * 37) % clients.length].set("sentAt", performance.now());
      await sleep(40);
    }
    await Promise.all(clients.map((dict) => dict.sync(patiently)));
    assert.equal(delays.length, writes * 9);
    return delays.sort((left, right) => left - right)[Math.floor(delays.length * 0.99)];
  }, build);

const catchUp = (count, isMemory) =>
  withServer(async ({ open, folder, time }) => {
    const { fileStorage } = await importDaybook("node");
    let isOnline = true;
    const away = await open("shared", {
      storage: fileStorage(join(folder, "client")),
      fetch: (...call) => (isOnline ? fetch(...call) : Promise.reject(new TypeError("offline"))),
      live: false,
    });
    const remote = await open("shared", { live: false });
    const before = process.memoryUsage.rss();
    isOnline = false;
    for (const index of range(count)) away.set(["away", `task${index}`], task(index));
    for (const index of range(count)) remote.set(["remote", `task${index}`], task(index));
    await Promise.all([away.flush(), remote.sync(patiently)]);
    globalThis.gc();
    isOnline = true;
    await time(() => away.sync(patiently));
    const growth = (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20;
    await remote.sync(patiently);
    assert.equal(Object.keys(away.get("remote")).length, count);
    assert.deepEqual(remote.get([]), away.get([]));
    return isMemory ? growth : undefined;
  });

/** From a sort's `update` until another client holds the result. */
const syncedSort = (size) =>
  withServer(async ({ open, time }) => {
    const writer = await open("shared", { live: false });
    writer.set("list", records(size));
    await writer.sync(patiently);
    const reader = await open("shared", { live: false });
    globalThis.gc();
    await time(async () => {
      writer.update("list", (list) => list.sort(byRank));
      await writer.sync(patiently);
      await reader.sync(patiently);
    });
    assert.deepEqual(reader.get("list"), records(size).sort(byRank));
  });

const shared = { rounds: 3, chart: false };
const rate = { ...shared, unit: "entries/s", higherIsBetter: true };
const isLinear = { of: "daybook, 10× the writes", against: "daybook", times: 0.1 };

export const cases = [
  {
    ...rate,
    name: "100 clients on 100 dicts, 100 entries a push",
    ...besideReleased(100, 20, 100),
  },
  {
    ...rate,
    name: "the server alone: bare pushes of 100 entries to 100 dicts",
    targets: [{ atLeast: 20_000 }],
    contenders: { daybook: serverAlone },
  },
  {
    ...rate,
    name: "1,000 clients on 100 dicts, each entry reaching 10",
    ...besideReleased(1000, 1, 100),
  },
  {
    ...shared,
    name: "downloads of an entry for each other live client",
    unit: "times",
    rounds: 1,
    targets: [{ atMost: 1 }],
    contenders: { daybook: downloads(), released: downloads("released") },
  },
  {
    ...shared,
    name: "a write seen by the others, 99th percentile, 1,000 clients",
    targets: [{ atMost: 50 }, nearReleased],
    contenders: { daybook: latency(), released: latency("released") },
  },
  {
    ...shared,
    name: "catching up, 10,000 offline writes against 10,000 remote",
    targets: [{ atMost: 1000 }, isLinear],
    contenders: { daybook: catchUp(10_000), "daybook, 10× the writes": catchUp(100_000) },
  },
  {
    ...shared,
    name: "the two clients' peak memory growth in that",
    unit: "MB",
    rounds: 1,
    targets: [isLinear],
    contenders: {
      daybook: catchUp(10_000, true),
      "daybook, 10× the writes": catchUp(100_000, true),
    },
  },
  {
    ...shared,
    name: "a sort in update of 50,000 records, until another client has it",
    // Ten times the records may take fifteen times as long, since sorting itself is n log n.
    targets: [{ against: "daybook, 5,000 records", times: 1 / 15 }],
    contenders: { daybook: syncedSort(50_000), "daybook, 5,000 records": syncedSort(5000) },
  },
];
