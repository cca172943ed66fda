// One simulated history: devices with tabs, two servers on one storage, and faults everywhere.
import assert from "node:assert/strict";
import { openDictIn } from "@daybook/dict";
import { DictLog, replayHistory, Upkeep } from "@daybook/dict/internal";
import { httpSync } from "@daybook/sync";
import { PathError } from "@daybook/replica";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { randomWritesInitial, writeAtRandom } from "../../support/random-writes.mjs";
import { seededRandom } from "../../support/random.mjs";
import { unreliableFetch } from "./network.mjs";
import { processStorage } from "./process-storage.mjs";
import { takeControl } from "./scheduler.mjs";

const initial = { ledger: [], count: 0, ...randomWritesInitial };
const rules = { validate: (_entry, { get }) => get("forbidden") === undefined };
const ignore = () => {};

/** Rejects if a guarantee is broken. `sabotage` breaks the server on purpose. */
export async function simulate(seed, sabotage = {}) {
  const random = seededRandom(seed);
  const scheduler = takeControl(random);
  const opened = [];
  try {
    const world = {
      ...sabotage,
      random,
      scheduler,
      opened,
      isFaulty: true,
      serverDisk: memoryStorage(),
      /** Every line that the servers ever stored, which compaction does not touch. */
      serverLines: [],
      servers: [],
      devices: [0, 1, 2].map(() => ({ disk: memoryStorage(), tabs: [], isOnline: true })),
      writes: [],
      faults: [],
    };
    world.servers.push(startServer(world), startServer(world));
    for (const device of world.devices) void openTab(world, device).catch(ignore);
    for (let round = 0; round < 80; round++) {
      act(world);
      for (let steps = random.below(16); steps >= 0; steps--) await scheduler.step();
    }
    world.isFaulty = false;
    return await scheduler.finish(checkOutcome(world));
  } finally {
    // Node keeps a dict that is waiting on a long poll, and thousands of runs would fill the heap.
    for (const dict of opened) dict.close().catch(ignore);
    await scheduler.release();
  }
}

function startServer(world) {
  const storage = processStorage(world.serverDisk, world, (lines) =>
    world.serverLines.push(...lines),
  );
  const limits = { idleTime: 5000, bodyBytes: 3000 };
  const logger = { error: (_message, { error }) => noteFault(world, error) };
  return { storage, ...createServer({ storage, rules, limits, logger }) };
}

function noteFault(world, error) {
  if (error.message !== "The disk failed." && error.code !== "rejected") world.faults.push(error);
}

async function openTab(world, device) {
  const storage = processStorage(device.disk, world);
  const fetch = unreliableFetch(world, () => storage.isDead || !device.isOnline);
  const sync = httpSync({ url: "http://server.invalid", fetch, timeout: 2000 });
  const retain = world.random.pick([undefined, undefined, 5]);
  const dict = await openDictIn(storage, "shared", { initial, sync, retain });
  // A process that has crashed reports nothing, though its deadlines run out.
  dict.on("error", (error) => storage.isDead || noteFault(world, error));
  world.opened.push(dict);
  device.tabs.push({ dict, storage });
  return dict;
}

function act(world) {
  const { random, scheduler, servers } = world;
  const device = random.pick(world.devices);
  const tab = random.pick(device.tabs);
  const leave = () => device.tabs.splice(device.tabs.indexOf(tab), 1)[0];
  if (!tab) return void openTab(world, device).catch(ignore);
  if (random.chance(0.6)) return write(world, device, tab.dict);
  random.pick([
    () => device.tabs.length < 3 && openTab(world, device).catch(ignore),
    () => leave().storage.crash(),
    () => leave().dict.close().catch(ignore),
    () => (device.isOnline = !device.isOnline),
    () => (device.isOnline = true),
    () => tab.dict.compact().catch(ignore),
    () => tab.dict.sync().catch(ignore),
    () => scheduler.wait(random.pick([1000, 6000])),
    () => compactServer(world).catch((error) => noteFault(world, error)),
    () => servers.splice(random.below(2), 1, startServer(world))[0].storage.crash(),
  ])();
}

async function compactServer(world) {
  const log = new DictLog("shared", processStorage(world.serverDisk, world).open("shared"));
  await log.load();
  if (log.id) await new Upkeep(log).compact();
}

/** Each counted write carries a token, which shows afterwards how often it took effect. */
function write(world, device, dict) {
  const { random, writes } = world;
  const kind = random.pick(["plain", "plain", "risky", "risky", "risky", "undone", "refused"]);
  const written = { token: writes.length, kind, device, isFlushed: false };
  try {
    if (kind === "undone") {
      // Only a write that had an effect is undone. Otherwise undo would take a counted one.
      dict.transact(() => (writeAtRandom(dict, random), dict.set("undone", written.token)));
      return void dict.undo();
    }
    dict.transact(() => {
      dict.push("ledger", written.token);
      dict.increment("count");
      if (kind === "risky") writeAtRandom(dict, random);
      if (kind === "refused") dict.set("forbidden", "x".repeat(random.pick([1, 4000])));
    });
  } catch (error) {
    if (error instanceof PathError) return;
    throw error;
  }
  writes.push(written);
  dict.flush().then(() => (written.isFlushed = true), ignore);
}

async function checkOutcome(world) {
  const { devices, writes } = world;
  devices.push({ disk: memoryStorage(), tabs: [] });
  for (const device of devices) device.isOnline = true;
  const dicts = () => devices.flatMap(({ tabs }) => tabs.map(({ dict }) => dict));
  await Promise.all(devices.map((device) => openTab(world, device)));
  // Nobody calls sync(): the replicas must get there by themselves.
  const isSettled = () =>
    dicts().every(
      (dict) => dict.status.state === "synced" && dict.export() === dicts()[0].export(),
    );
  for (let seconds = 0, calm = 0; calm < 3; seconds++, calm = isSettled() ? calm + 1 : 0) {
    if (world.faults.length > 0) throw world.faults[0];
    assert.ok(seconds < 120, "The replicas did not converge.");
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }

  const { state, skipped } = await replayWholeLog(world.serverLines);
  assert.deepEqual(JSON.parse(dicts()[0].export()).state, state, "The server has another state.");
  assert.equal(state.count, state.ledger.length, "A transaction was half applied.");
  for (const { token, kind, device, isFlushed } of writes) {
    const times = state.ledger.filter((item) => item === token).length;
    const reports = device.tabs[0].dict.rejected.filter(
      ({ operations }) => operations[0].value === token,
    );
    const fates =
      times +
      reports.length +
      (kind === "risky" ? skipped.filter((item) => item === token).length : 0);
    assert.ok(fates <= 1, `Write ${token} counted ${fates} times.`);
    assert.ok(fates === 1 || !isFlushed, `Write ${token} was lost.`);
    assert.ok((kind === "refused" ? times : reports.length) === 0, `Write ${token} was misjudged.`);
  }
  return { state, skipped, rejected: devices.flatMap(({ tabs }) => tabs[0].dict.rejected) };
}

async function replayWholeLog(lines) {
  const stored = memoryStorage().open("shared");
  await stored.append(lines);
  const skipped = [];
  const { tree } = await replayHistory(new DictLog("shared", stored), () => ({
    settled({ entry: { ops }, failure }) {
      if (failure !== undefined && ops[0]?.path[0] === "ledger") skipped.push(ops[0].value);
    },
  }));
  return { state: JSON.parse(JSON.stringify(tree.root.toJson())), skipped };
}
