// No request may get a 5xx, and what a server has accepted must compact and reach a new device.
import assert from "node:assert/strict";
import { configure, httpSync, memoryStorage, openDict } from "daybook";
import { createServer } from "daybook/server";
import { seededRandom } from "../../support/random.mjs";
import { mutate, writeSample } from "./mutate.mjs";

const [seed, rounds] = process.argv.slice(2).map(Number);
const random = seededRandom(seed);
const totals = { accepted: 0, refused: 0 };
const entries = (await writeSample(memoryStorage()))
  .map((line) => JSON.parse(line))
  .filter(({ ops }) => ops);
const isServers = ({ name }) => !name.startsWith("client");
configure({ handlers: [{ handle: (record) => isServers(record) && console.error(record) }] });

function requestsFor(entry, cursor, number) {
  const sent = { ...entry, writer: "fuzz", number, resumes: true, isRevisable: undefined };
  const text = JSON.stringify([sent]);
  const record = {
    id: `tab-${number}`,
    timestamp: "2030-01-01",
    level: "info",
    name: "a",
    message: "",
  };
  return [
    ["dicts/d/push", { cursor, entries: [mutate(sent, random)] }],
    ["dicts/d/push", { cursor, entries: [{ ...sent, ops: mutate(sent.ops, random) }] }],
    random.pick(
      [
        ["dicts/d/push", { cursor, entries: [sent], brief: true }],
        ["dicts/d/pull", { cursor, limit: 2000, snapshot: { position: 1, offset: 0 } }],
        ["dicts/d/upload", { cursor, upload: { id: "u", offset: 0, length: text.length, text } }],
        ["dicts/watch", { wait: 0, dicts: [{ name: "d", cursor, listener: "l" }] }],
        [
          "logs",
          { version: 1, records: [{ ...record, tags: {}, error: { type: "E", message: "" } }] },
        ],
      ].map(([path, body]) => [path, mutate(body, random)]),
    ),
    ["dicts/d/push", { cursor, entries: [sent] }],
  ];
}

for (let round = 0; round < rounds; round++) {
  const storage = memoryStorage();
  const server = createServer({ storage, limits: { requestsPerSecond: 1e6 } });
  let cursor = { epoch: "", position: 0, last: 0 };
  let number = 0;
  for (const entry of entries) {
    for (const [index, [path, sent]] of requestsFor(entry, cursor, number + 1).entries()) {
      const renumbered = JSON.stringify({ protocol: 1, format: 2, ...sent }).replace(
        `"number":${number + 1},`,
        `"number":${number + 1 + index},`,
      );
      const init = { method: "POST", body: renumbered, signal: AbortSignal.timeout(20) };
      const response = await server.fetch(new Request(`http://127.0.0.1/${path}`, init));
      const reply = await response.json();
      assert(response.status < 500, `${response.status} for ${renumbered.slice(0, 2000)}`);
      totals[response.ok ? "accepted" : "refused"]++;
      if (!reply.snapshot && !reply.part) cursor = reply.cursor ?? cursor;
    }
    number += 4;
  }
  await checkIsWhole(server, storage);
  await server.close();
}
assert.equal({}.polluted, undefined);
console.log(JSON.stringify(totals));

async function checkIsWhole(server, storage) {
  const sync = httpSync({
    url: "http://127.0.0.1",
    live: false,
    fetch: (...call) => server.fetch(new Request(...call)),
  });
  const own = await openDict("d", { storage });
  own.on("error", () => {});
  const { operations } =
    (await own.history()).findLast((entry) => entry.operations[0]?.op === "migrate") ?? {};
  const version = operations?.[0].version ?? 1;
  const states = [];
  for (const step of ["from history", "from a checkpoint"]) {
    const dict = await openDict("d", { storage: memoryStorage(), sync, version, readOnly: true });
    dict.on("error", () => {});
    await dict.sync();
    dict.get([]);
    states.push(dict.export());
    await dict.close();
    if (step === "from history") await own.compact();
  }
  await own.close();
  assert.equal(states[1], states[0]);
}
