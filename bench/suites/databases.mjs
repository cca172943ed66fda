// Servers on each durable storage, beside bare work on the same database.
import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describeMissing, findProgram, providePrograms } from "../../scripts/programs.mjs";
import { readMetrics } from "../../test/support/metrics.mjs";
import { importDaybook } from "../harness/daybook.mjs";
import { clientCount, entriesTable, insertEntry, pushTo, runClients } from "./databases/load.mjs";
import {
  startPostgres,
  startProgram,
  startRedis,
  startServe,
  withProcesses,
} from "./databases/processes.mjs";

const sum = (numbers) => numbers.reduce((total, number) => total + number);

async function openPool(connectionString, options) {
  const { Pool } = await import("pg");
  // Postgres is stopped first.
  return new Pool({ connectionString, ...options }).on("error", () => {});
}

/** A real client must find every acknowledged entry. */
async function checkDicts(url, counts) {
  const { httpSync, memoryStorage, openDict } = await importDaybook();
  for (const [client, count] of counts.entries()) {
    const sync = httpSync({ url, live: false });
    const dict = await openDict(`dict${client}`, { storage: memoryStorage(), sync });
    await dict.sync();
    assert.equal(Object.keys(dict.get("tasks")).length, count);
    await dict.close();
  }
}

function newerNode() {
  for (const name of providePrograms(["currentNode"])) throw new Error(describeMissing(name));
  return findProgram("currentNode");
}

const storages = {
  Postgres: async () => [["--postgres", await startPostgres()]],
  files: (folder) => [["--dir", folder]],
  SQLite: (folder) => [["--sqlite", join(folder, "daybook.db")], newerNode()],
  Redis: async () => [["--redis", await startRedis()]],
};

const served = (storage, serverCount) =>
  withProcesses(async ({ folder }) => {
    const command = await storages[storage](folder);
    const urls = [];
    while (urls.length < serverCount) urls.push((await startServe(...command)).url);
    const { rate, counts } = await pushTo(urls);
    await checkDicts(urls[0], counts);
    return rate;
  });

/** `load` fills a plain table. */
const inserting = (load) =>
  withProcesses(async () => {
    const url = await startPostgres();
    const pool = await openPool(url, { max: clientCount });
    await pool.query(entriesTable);
    const { rate, counts } = await load(pool, url);
    const { rows } = await pool.query("SELECT count(*)::int FROM entries");
    assert.equal(rows[0].count, sum(counts));
    return rate;
  });

const bareInserts = inserting((pool) => runClients(() => (entry) => insertEntry(pool, entry)));
const bareServer = inserting(async (_pool, url) =>
  pushTo([(await startProgram("bare-server", url)).url]),
);

const driverAlone = withProcesses(async () => {
  const { postgresStorage } = await importDaybook("postgres");
  const storage = postgresStorage(await openPool(await startPostgres()));
  const { rate } = await runClients((client) => {
    const log = storage.open(`dict${client}`);
    return async (entry) => {
      const { end } = await log.append([JSON.stringify(entry)], { end: entry.number - 1 });
      assert.equal(end, entry.number);
    };
  });
  return rate;
});

const onPostgres = (...follower) =>
  withProcesses(async () => {
    const { url } = await startProgram("postgres-server", await startPostgres(), ...follower);
    const { rate, counts } = await pushTo([url]);
    const deadline = Date.now() + 60_000;
    const sample = `daybook_follower_entries_total{follower="${follower}"}`;
    while (follower.length > 0 && (await readMetrics(url))[sample] !== sum(counts)) {
      assert(Date.now() < deadline, "The follower has not seen every entry.");
      await sleep(100);
    }
    await checkDicts(url, counts);
    return rate;
  });

/** Stores copies of one dict's log, as `team7/dict1007` and so on, with 100 for each team. */
async function storeIdleDicts(url, count) {
  const { postgresStorage } = await importDaybook("postgres");
  const { createServer } = await importDaybook("server");
  const storage = postgresStorage(await openPool(url));
  const server = createServer({ storage });
  (await server.dicts.open("model")).set("title", "Idle");
  await server.close();
  const { lines } = await storage.open("model").read(0);
  for (let team = 0; team < count / 100; team += 10) {
    const names = Array.from({ length: 1000 }, (_, at) => `team${team + (at % 10)}/dict${at}`);
    await Promise.all(names.map((name) => storage.open(name).append(lines)));
  }
}

const amongIdleDicts = (count, figure) =>
  withProcesses(async () => {
    const url = await startPostgres();
    await storeIdleDicts(url, count);
    return (await startProgram("idle-server", url))[figure];
  });

const besideFewDicts = (figure) => ({
  rounds: 1,
  chart: false,
  contenders: {
    daybook: amongIdleDicts(100_000, figure),
    "among 1,000": amongIdleDicts(1000, figure),
  },
});

const rate = { unit: "a second", higherIsBetter: true, chart: false };

export const cases = [
  {
    ...rate,
    name: "pushes of one entry by 64 clients, each to its own dict, on Postgres",
    rounds: 3,
    targets: [{ against: "bare inserts", times: 0.5 }],
    contenders: {
      daybook: onPostgres(),
      "with a follower": onPostgres("bench"),
      "bare inserts": bareInserts,
      "a bare server's inserts": bareServer,
      "the driver's appends": driverAlone,
    },
  },
  {
    ...rate,
    name: "those pushes through daybook serve, on each storage",
    rounds: 1,
    contenders: Object.fromEntries(
      Object.keys(storages).flatMap((storage) => [
        [storage, served(storage, 1)],
        [`${storage} with two servers`, served(storage, 2)],
      ]),
    ),
  },
  {
    name: "a start among 100,000 idle dicts, until a follower has seen a write",
    ...besideFewDicts("starting"),
  },
  { name: "listing 100 of those dicts by prefix", ...besideFewDicts("listing") },
  {
    name: "idle dicts opened by that start and that listing",
    unit: "dicts",
    rounds: 1,
    chart: false,
    targets: [{ atMost: 0 }],
    contenders: { daybook: amongIdleDicts(100_000, "opened") },
  },
];
