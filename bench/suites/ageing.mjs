// What a dict costs after a long time in use.
import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { dictOpener, importDaybook } from "../harness/daybook.mjs";

const note = (index) => ({ text: `Remarque n° ${index}`, index });

async function writeHistory(dict, count) {
  for (let index = 0; index < count; index++) {
    dict.set(["notes", `n${index % 3000}`], note(index));
    if (index % 100 === 99) await dict.flush();
  }
  await dict.close();
}

/** Each figure is for the first calls after opening, in a process that did not write the log. */
function lookingBack(name, calls, look) {
  const contender = (build, count) => ({
    prepare: async ({ folder }) => writeHistory(await (await dictOpener(build))(folder), count),
    async run({ folder, time }) {
      const dict = await (await dictOpener(build))(folder);
      await time(() => look(dict, count, build));
    },
  });
  return {
    name: `${name}, among 500,000 entries`,
    per: calls,
    rounds: 1,
    chart: false,
    targets: [
      { against: "released", times: 20 },
      { against: "daybook, 50,000 entries", times: 1 / 1.5 },
    ],
    contenders: {
      daybook: contender("daybook", 500_000),
      "daybook, 50,000 entries": contender("daybook", 50_000),
      released: contender("released", 500_000),
    },
  };
}

async function lookAtPoints(dict, count) {
  for (const share of [0.13, 0.37, 0.5, 0.81, 1]) {
    const position = Math.round(count * share);
    const { notes } = await dict.at(share === 1 ? new Date() : position);
    assert.equal(notes[`n${(position - 1) % 3000}`].index, position - 1);
  }
}

async function listNewest(dict, count, build) {
  const entries =
    build === "released"
      ? (await dict.history()).slice(-50).reverse()
      : await dict.history({ limit: 50, reverse: true });
  assert.deepEqual([entries.length, entries[0].position], [50, count]);
}

/** Time for each step, at one size and at ten times that. */
function scaling(name, size, work) {
  const contender = (count) =>
    async function ({ folder }) {
      const open = await dictOpener();
      return (1000 * (await work((options) => open(folder, options), count))) / count;
    };
  return {
    name: `${name}, ${size.toLocaleString("en-US")} times`,
    unit: "µs",
    rounds: 3,
    chart: false,
    targets: [{ of: "daybook, ten times as many", against: "daybook", times: 1 / 1.5 }],
    contenders: { daybook: contender(size), "daybook, ten times as many": contender(size * 10) },
  };
}

async function ensureAndPush(open, count) {
  const dict = await open();
  const start = performance.now();
  for (let index = 0; index < count; index++) {
    dict.ensure("notes", []);
    dict.push("notes", note(index));
  }
  await dict.flush();
  assert.equal(dict.get("notes").length, count);
  return performance.now() - start;
}

async function openWriteClose(open, count) {
  const start = performance.now();
  for (let index = 0; index < count; index++) {
    const dict = await open({ retain: 10, initial: { count: 0 } });
    assert.equal(dict.increment("count"), index + 1);
    await dict.close();
  }
  return performance.now() - start;
}

const bytesWritten = () => Number(/wchar: (\d+)/.exec(readFileSync("/proc/self/io", "utf8"))[1]);

const writtenUnderRetain = (build, retain) => ({
  prepare: async ({ folder }) =>
    writeHistory(await (await dictOpener(build))(folder, { retain }), retain * 1.2),
  async run({ folder }) {
    const open = await dictOpener(build);
    const before = bytesWritten();
    const dict = await open(folder, { retain });
    for (const index of [0, 1]) dict.set(["notes", `n${index}`], note(index));
    await dict.close();
    assert(statSync(join(folder, "bench.jsonl")).size > retain * 100);
    return (bytesWritten() - before) / 1000;
  },
});

const firstSync = (history) => ({
  prepare: async ({ folder }) => writeHistory(await (await dictOpener())(folder), 50_000),
  async run({ folder }) {
    const { httpSync, memoryStorage, openDict } = await importDaybook();
    const { fileStorage } = await importDaybook("node");
    const server = (await importDaybook("server")).createServer({ storage: fileStorage(folder) });
    let bytes = 0;
    async function fetch(...call) {
      const reply = await server.fetch(new Request(...call));
      bytes += (await reply.clone().arrayBuffer()).byteLength;
      return reply;
    }
    const sync = httpSync({ url: "http://127.0.0.1", live: false, history, fetch });
    const dict = await openDict("bench", { storage: memoryStorage(), sync });
    await dict.sync();
    assert.equal(Object.keys(dict.get("notes")).length, 3000);
    return bytes / Buffer.byteLength(JSON.stringify(dict.get([])));
  },
});

const once = { rounds: 1, chart: false };

export const cases = [
  lookingBack("at() at five points", 5, lookAtPoints),
  lookingBack("the newest 50 of history()", 1, listNewest),
  scaling("ensure, then push", 1000, ensureAndPush),
  scaling("open, write and close with retain: 10", 400, openWriteClose),
  {
    ...once,
    name: "a new device's first sync of 50,000 entries, uncompressed",
    unit: "× the state",
    targets: [{ of: "daybook, history: false", atMost: 1.5 }],
    contenders: { "daybook, history: false": firstSync(false), daybook: firstSync(true) },
  },
  // Only Linux counts the bytes that a process writes.
  ...(process.platform === "linux"
    ? [
        {
          ...once,
          name: "written to disk for two writes and a close, with retain: 100,000",
          unit: "KB",
          targets: [{ against: "daybook, retain: 10,000", times: 1 / 1.5 }],
          contenders: {
            daybook: writtenUnderRetain("daybook", 100_000),
            "daybook, retain: 10,000": writtenUnderRetain("daybook", 10_000),
            released: writtenUnderRetain("released", 100_000),
          },
        },
      ]
    : []),
];
