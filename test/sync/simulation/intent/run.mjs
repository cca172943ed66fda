// One simulated history of an app in use, through the public API alone, and the oracle's verdict.
import { isDeepStrictEqual } from "node:util";
import { seededRandom } from "../../../support/random.mjs";
import { takeControl } from "../scheduler.mjs";
import { judge } from "./oracle/judge.mjs";
import { Violation } from "./oracle/violation.mjs";
import { findMarks, marksAt } from "./view.mjs";
import { World } from "./world.mjs";

const ignore = () => {};
export const allRounds = Array.from({ length: 90 }, (_, round) => round);

/** A server that lost even the defaults lacks a key until another device's merge has all arrived. */
const isWaitingForKeys = (world, tab) => world.restores.length > 0 && !tab.hasAllKeys;

/** Makes a write some awaits into whatever the scheduler lets go on next. */
async function writeBetweenAwaits(world, tab, random) {
  for (let hops = random.below(24); hops > 0; hops--) await undefined;
  if (!tab.hasLeft && !isWaitingForKeys(world, tab)) tab.write(random);
}

function openTab(world, device, random) {
  // Tabs of format 1 that share a copy can double a write while one compacts, whatever the server.
  const isPlain = device.build.isFormat1;
  if (device.isOpening || device.tabs.length >= (isPlain ? 1 : 3)) return;
  const options = isPlain
    ? {}
    : { retain: random.pick([undefined, undefined, 5]), history: random.chance(0.8) };
  return world.openTab(device, options);
}

/** Takes a device one step on: to sync, to today's build, or to a later version of the app. */
function upgrade(world, device, random) {
  const { client, versions } = world.scenario;
  if (device.isOpening) return;
  if (!device.isSynced) return world.reinstall(device, { isSynced: true });
  if (device.build !== client)
    return random.chance(0.4) && world.reinstall(device, { build: client });
  if (device.version === versions) return;
  // Its open tabs go on with the version that they loaded.
  device.version = Math.min(device.version + random.pick([1, 1, 2]), versions);
  return openTab(world, device, random);
}

function act(world, random) {
  const { scenario, scheduler } = world;
  const device = random.pick(world.devices);
  const tab = random.pick(device.tabs);
  if (!tab) return openTab(world, device, random);
  if (isWaitingForKeys(world, tab)) return undefined;
  const mayUndo = !tab.build.isFormat1 || scenario.format1Undoes;
  if (random.chance(0.45))
    return random.chance(0.5) ? tab.write(random) : writeBetweenAwaits(world, tab, random);
  if (mayUndo && random.chance(0.3)) return random.pick([tab.undo, tab.undo, tab.redo])(random);
  const tell = (text) => world.tell(`${tab.name} ${text}`);
  const actions = [
    () => openTab(world, device, random),
    () => tab.crash(),
    () => tab.close(),
    () => world.setOnline(device, !device.isOnline),
    () => world.setOnline(device, !device.isOnline),
    () => world.setOnline(device, true),
    () => tell("compacts") && tab.dict.compact().catch(ignore),
    () => tell("calls sync()") && tab.dict.sync().catch(ignore),
    () => scheduler.wait(random.pick([1000, 6000])),
    () => world.compactServer(),
    () => world.restartServer(random.below(2)),
    () => upgrade(world, device, random),
    () => upgrade(world, device, random),
    () => scenario.restores && world.backUpOrRestore(),
    () => scenario.restores && world.backUpOrRestore(),
  ];
  return random.pick(actions)();
}

function checkErrors(world) {
  const [{ error, source } = {}] = world.errors;
  if (error instanceof Violation) throw error;
  if (error) throw new Violation("error", `${source}: ${error.message}`, { cause: error });
}

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Nobody calls sync(): the replicas must get there by themselves. */
async function converge(world) {
  const isSettled = () =>
    world.tabs.every(
      ({ dict }) =>
        dict.status.state === "synced" &&
        isDeepStrictEqual(dict.get([]), world.tabs[0].dict.get([])),
    );
  for (let seconds = 0, calm = 0; calm < 3; seconds++) {
    checkErrors(world);
    if (seconds > 150) {
      const states = world.tabs.map(
        ({ name, dict }) => `${name} is ${dict.status.state} ${dict.status.error ?? ""}`,
      );
      throw new Violation("apart", `The replicas did not converge: ${states.join(", ")}`);
    }
    for (const tab of world.tabs) tab.lookAtStatus();
    await pause(1000);
    calm = isSettled() ? calm + 1 : 0;
  }
}

/** Ends the faults, brings every device up to date, and adds a new one. */
async function settle(world) {
  const { client, versions, moves, users } = world.scenario;
  world.isFaulty = false;
  world.tell("The faults end");
  while (world.devices.some(({ isOpening }) => isOpening)) await pause(100);
  world.addDevice("New", { build: client, isSynced: true, user: users?.[0] });
  for (const device of world.devices) {
    world.setOnline(device, true);
    const build = moves ? client : device.build;
    const isCurrent = (tab) => tab.isSynced && tab.build === build && tab.version === versions;
    await Promise.all(device.tabs.filter((tab) => !isCurrent(tab)).map((tab) => tab.close()));
    Object.assign(device, { build, version: versions, isSynced: true });
    if (device.tabs.length === 0) await world.openTab(device);
  }
  await converge(world);
  // Reports have to outlast a reload.
  for (const device of world.devices) {
    for (const tab of device.tabs) tab.lookAtStatus();
    await world.reinstall(device);
    await world.openTab(device);
  }
  await converge(world);
}

async function conclude(world) {
  await settle(world);
  for (const { tabs, reports } of world.devices) {
    reports.push(...tabs[0].dict.rejected, ...(tabs[0].dict.conflicts ?? []));
  }
  const { dict } = world.tabs[0];
  const served = await world.openServersDict(world.finalOptions);
  const isServed = ([key, value]) => isDeepStrictEqual(dict.get(key), value);
  if (!Object.entries(served.get([])).every(isServed)) {
    throw new Violation("apart", "The server has another state.");
  }
  const state = dict.get([]);
  world.found = findMarks(state, world.tabs[0].shape);
  const edits = judge(world, state);
  const counts = {
    marks: world.found.length,
    undos: world.writes.filter(({ calls }) => calls.length > 1).length,
    reports: world.devices.flatMap(({ reports }) => reports).length,
    merges: world.story.filter((line) => line.includes("resync")).length,
    moves: world.writes.filter(({ effects }) => effects.some((effect) => effect.moves)).length,
    migrations: state.migrated.length,
  };
  return { counts, edits };
}

/** The story, with what each device was told and what the dict holds in the end. */
function tellAll({ story, devices, writes, found = [] }) {
  const calls = writes.flatMap((write) => write.calls);
  const reports = devices.flatMap(({ name, reports }) =>
    reports.map(({ timestamp, reason, operations }) => {
      const call = calls.find(({ time }) => time === timestamp.getTime());
      const what = operations.map(({ op, path }) => `${op} ${path.join(".")}`).join(", ");
      return `${name} was told of ${call?.label ?? "regrouped writes"} (${what}): ${reason}`;
    }),
  );
  const written = found.filter(({ mark }) => !/#[1-9]/.test(mark));
  const places = [...new Set(written.map(({ place }) => place))];
  const ending = places.map((place) => `${place}: ${marksAt(written, place).join(" ")}`);
  return [...story, ...reports, ...(places.length > 0 ? [`In the end, ${ending.join("; ")}`] : [])];
}

/**
 * Gives the `story`, and either a `violation`, or `counts` of what happened and the `edits` that
 * overlap no other. Each round draws on a
 * source of chance of its own, so that it does much the same when others are left out.
 */
export async function simulate(scenario, seed, { rounds = allRounds, isFaulty = true } = {}) {
  const random = seededRandom(seed);
  const scheduler = takeControl(random);
  const world = Object.assign(new World(scenario, random, scheduler), { isFaulty });
  const attempt = async (action) => action();
  try {
    for (const round of rounds) {
      const choices = seededRandom(seed * 1000 + round + 1);
      const steps = choices.pick([0, 3, 8, 15, 30]);
      attempt(() => act(world, choices)).catch((error) => world.noteError(error));
      for (let step = 0; step <= steps; step++) await scheduler.step();
      for (const tab of world.tabs) if (choices.chance(0.5)) tab.lookAtStatus();
    }
    return { ...(await scheduler.finish(conclude(world))), story: tellAll(world) };
  } catch (error) {
    const violation =
      error instanceof Violation ? error : new Violation("error", error.message, { cause: error });
    return { violation, story: tellAll(world) };
  } finally {
    // Node keeps a dict that is waiting on a long poll, and thousands of runs would fill the heap.
    for (const dict of world.opened) dict.close().catch(ignore);
    await scheduler.release();
    // So would the exit hooks of those whose storage has crashed, since they never finish closing.
    globalThis[Symbol.for("daybook.exit.1")]?.hooks.clear();
  }
}
