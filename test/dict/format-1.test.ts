// Data as format version 1 stored it. Every release must pass this, with the fixtures unchanged.
import "fake-indexeddb/auto";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import {
  httpSync,
  indexedDbStorage,
  memoryStorage,
  openDict,
  registerClass,
  replayDict,
  storageHandler,
  webStorage,
} from "daybook";
import { fileStorage, readDict } from "daybook/node";
import { redisStorage } from "daybook/redis";
import { createServer } from "daybook/server";
import { Window } from "happy-dom";
import { openDB } from "idb";
import { expect, it, onTestFinished } from "vitest";
import { root } from "../../scripts/project.mjs";
import { startRedis } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const fixtures = join(root, "test/dict/fixtures/format-1");
const readFixture = (file) => readFileSync(join(fixtures, file), "utf8");

function copyOf(folder) {
  const copy = scratchFolder();
  cpSync(join(fixtures, folder), copy, { recursive: true });
  return fileStorage(copy);
}

async function open(name, options) {
  const dict = await openDict(name, options);
  onTestFinished(() => dict.close());
  return dict;
}

const afterOperations = {
  tasks: [{ notes: ["a", "b"] }, { notes: ["inserted"] }, { notes: ["pushed"], done: true }],
  text: "hi",
  count: 3,
  labels: new Set(["y", "z"]),
};

async function checkOperations(storage) {
  const dict = await open("Operations/1", { storage });
  expect(dict.get([])).toEqual(afterOperations);
  expect((await dict.history()).map(({ position }) => position)).toEqual([
    6, 7, 8, 9, 10, 11, 12, 13, 14,
  ]);
  dict.increment("count");
  await dict.close();
  expect((await open("Operations/1", { storage })).get("count")).toBe(4);
}

it("opens every kind of value, from a log and from an export", async () => {
  class Point {}
  class Money {}
  registerClass(Point);
  registerClass(Money, {
    encode: ({ cents }) => cents,
    decode: (cents) => Object.assign(new Money(), { cents }),
  });
  const cycle = { name: "loop" };
  cycle.self = cycle;
  for (const dict of [
    await open("values", { storage: copyOf("files") }),
    await readDict(join(fixtures, "export.json")),
  ]) {
    expect(dict.get([])).toStrictEqual({
      plain: { text: "é😀\ud800\n", list: [1.5, true, null], $: "dollar" },
      rich: [
        ...[undefined, NaN, -0, -Infinity, 12n, new Date(86_400_000), new Date(NaN), /a/gi],
        ...[new URL("https://example.com/"), new Set([1]), new Map([[new Date(1), 2]])],
        ...[new Float64Array([NaN]), new Uint8Array([1, 2]).buffer],
      ],
      bare: Object.assign(Object.create(null), { a: 1 }),
      error: Object.assign(new RangeError("too far", { cause: 1 }), { code: 7 }),
      cycle,
      classes: [
        Object.assign(new Point(), { x: 1, y: 2 }),
        Object.assign(new Money(), { cents: 5n }),
      ],
    });
    expect(dict.get("error").stack).toBe("the stack");
  }
});

it("opens every operation, after a compaction, in files", () => checkOperations(copyOf("files")));

it("opens them in localStorage", () => {
  const area = new Window().localStorage;
  for (const item of Object.entries(JSON.parse(readFixture("local-storage.json"))))
    area.setItem(...item);
  return checkOperations(webStorage(area));
});

it("opens them in IndexedDB", async () => {
  const { version, logs } = JSON.parse(readFixture("indexed-db.json"));
  const database = await openDB("daybook", version, {
    upgrade: (fresh) => void fresh.createObjectStore("logs"),
  });
  for (const [key, value] of logs) await database.put("logs", value, key);
  database.close();
  await checkOperations(indexedDbStorage());
});

describeWith("redis", "in Redis", () => {
  it("opens them", async () => {
    const client = await (await startRedis()).connect();
    for (const command of JSON.parse(readFixture("redis.json"))) await client.sendCommand(command);
    await checkOperations(redisStorage(client));
  });
});

it("replays them from a logger's output", async () => {
  expect(await replayDict("Operations/1", readFixture("logger-output.jsonl"))).toEqual(
    afterOperations,
  );
});

it("opens a burst, with its checkpoint and its history", async () => {
  const dict = await open("burst", { storage: copyOf("files") });
  expect([dict.get("n"), await dict.at(301)]).toEqual([1024, { n: 300 }]);
});

it("opens a synced copy and its server's log, and they go on syncing", async () => {
  const server = createServer({ storage: copyOf("server"), authorize: () => "user-1" });
  onTestFinished(server.close);
  const sync = httpSync({
    url: "http://localhost",
    fetch: (...call) => server.fetch(new Request(...call)),
  });
  const dict = await open("synced", { storage: copyOf("files"), sync });
  expect(dict.status.pending).toBe(1);
  expect(dict.rejected).toMatchObject([{ reason: "not allowed", operations: [{ value: 2 }] }]);
  await dict.sync();
  const fresh = await open("synced", { storage: memoryStorage(), sync });
  await fresh.sync();
  for (const each of [dict, fresh])
    expect(each.get([])).toEqual({ list: ["compacted", "confirmed", "pending"] });
});

it("reads saved records", async () => {
  const handler = storageHandler(copyOf("files"));
  onTestFinished(() => handler.close());
  expect(await handler.read()).toMatchObject([
    { timestamp: new Date(1000), level: "warn", name: "app", message: "saved", tags: { id: 7 } },
  ]);
});
