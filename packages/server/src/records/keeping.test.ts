import { readFileSync } from "node:fs";
import { using } from "@daybook/core";
import { memoryStorage } from "@daybook/storage";
import { fileStorage } from "@daybook/storage/node";
import { afterEach, expect, test, vi } from "vitest";
import { asSent, intercepted, startCollecting } from "../../../../test/support/collecting.mjs";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { RecordStore } from "./record-store.js";
import { readLines } from "./stored/layout.js";

const day = 86_400_000;
const numbers = (count, first = 0) => Array.from({ length: count }, (_, at) => `${first + at}`);
const linesOf = async (storage, name) =>
  (await using(storage.open(name), (log) => readLines(log, 0))).lines;
const keptLogs = async (storage) =>
  (await storage.list()).filter((name) => name.includes(":kept:1:"));
const asLine = (message) =>
  JSON.stringify({ timestamp: new Date(0), level: "info", name: "app", message });

async function bytesIn(storage) {
  const logs = await Promise.all((await keptLogs(storage)).map((name) => linesOf(storage, name)));
  return Buffer.byteLength(logs.flat().join("\n"));
}

afterEach(() => vi.useRealTimers());

test("records outlast a restart, and servers on one storage keep each once, in one order", async () => {
  const folder = scratchFolder();
  const start = () => startCollecting({ storage: fileStorage(folder), records: { maxBytes: 2e6 } });
  const servers = [start(), start()];
  for (let turn = 0; turn < 8; turn++) await servers[turn % 2].send(numbers(200, turn * 200));
  await Promise.all(servers.map(({ server }) => server.close()));
  const next = start();
  expect(await next.messages()).toEqual(numbers(1600));
  expect(await next.ask("records/info")).toMatchObject({ records: 1600, keep: 14 * day });
});

test("writers that no lock keeps apart lose nothing at a seal", async () => {
  const storage = memoryStorage();
  const stores = [0, 1, 2].map(() => new RecordStore(storage, { maxBytes: 160_000 }));
  await Promise.all(
    stores.map(async ({ writer }, index) => {
      for (let turn = 0; turn < 40; turn++) {
        for (const message of numbers(7, index * 280 + turn * 7)) writer.add(asLine(message));
        await writer.flush();
      }
    }),
  );
  const { matches } = await stores[0].searcher.search({ limit: 1000 });
  expect(matches.map(({ record }) => record.message).sort((a, b) => a - b)).toEqual(numbers(840));
  expect((await stores[1].info()).records).toBe(840);
  expect((await keptLogs(storage)).length).toBeGreaterThan(10);
});

test.each([
  ["before the retry's append", 0],
  ["before the segment's seal", 2 * day],
])("an append that timed out, and lands %s, is kept once", async (_when, wait) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  let [isSlow, late] = [false, undefined];
  const storage = intercepted(memoryStorage(), async (method, _name, call) => {
    if (method !== "append") return call();
    await late?.();
    late = isSlow ? call : undefined;
    if (isSlow) throw new Error("timed out");
    return call();
  });
  const { writer, searcher } = new RecordStore(storage, {});
  writer.add(asLine("first"));
  await writer.flush();
  isSlow = true;
  writer.add(asLine("second"));
  await expect(writer.flush()).rejects.toThrow("timed out");
  isSlow = false;
  vi.setSystemTime(Date.now() + wait);
  await writer.flush();
  const { matches } = await searcher.search({ order: "oldest" });
  expect(matches.map(({ record }) => record.message)).toEqual(["first", "second"]);
});

test("the size bound holds in bytes, and the oldest go first", async () => {
  const storage = memoryStorage();
  const rig = startCollecting({ storage, records: { maxBytes: 400_000 } });
  const padded = (message) => ({ message, value: "€".repeat(100) });
  for (let turn = 0; turn < 10; turn++) {
    await rig.send(numbers(300, turn * 300).map(padded));
    expect(await bytesIn(storage)).toBeLessThanOrEqual(400_000);
  }
  expect(await bytesIn(storage)).toBeGreaterThan(330_000);
  const kept = await rig.messages();
  expect(kept).toEqual(numbers(kept.length, 3000 - kept.length));
});

test("records go by when they arrived, also from a server that takes no more", async () => {
  vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"], shouldAdvanceTime: true });
  const storage = memoryStorage();
  const rig = startCollecting({ storage, records: { keep: "10d" } });
  const dated = (year) => ({ message: `${year}`, timestamp: new Date(Date.UTC(year)) });
  await rig.send([dated(2001), dated(2099)]);
  await vi.advanceTimersByTimeAsync(6 * day);
  const secondAt = Date.now();
  await rig.send(["later"]);
  await vi.advanceTimersByTimeAsync(3.99 * day);
  expect(await rig.messages()).toEqual(["2001", "2099", "later"]);
  await vi.advanceTimersByTimeAsync(0.22 * day);
  expect(await rig.messages()).toEqual(["later"]);
  expect((await rig.ask("records/info")).since).toBeGreaterThanOrEqual(secondAt);
  await vi.advanceTimersByTimeAsync(6.1 * day);
  expect(await keptLogs(storage)).toEqual([]);
  await rig.send(["again"]);
  expect(await rig.messages()).toEqual(["again"]);
});

test("a server that was down for long shows no record that is past its time", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const storage = memoryStorage();
  const first = startCollecting({ storage });
  await first.send(["old"]);
  await first.server.close();
  vi.setSystemTime(Date.now() + 15 * day);
  expect([await startCollecting({ storage }).messages(), await keptLogs(storage)]).toEqual([
    [],
    [],
  ]);
});

test("a crash at any write loses no flushed record, and leaves no log behind", async () => {
  const settings = { maxBytes: 16_000 };
  const quiet = vi.spyOn(console, "error").mockImplementation(() => {});
  for (let crashAt = 0, hasCrashed = true; hasCrashed; crashAt++) {
    const memory = memoryStorage();
    let writes = 0;
    const crash = (call) => (writes++ >= crashAt ? Promise.reject(new Error("crashed")) : call());
    const storage = intercepted(memory, (method, _name, call) =>
      method === "read" ? call() : crash(call),
    );
    const { writer } = new RecordStore(
      { ...storage, remove: (name) => crash(() => memory.remove(name)) },
      settings,
    );
    let flushed = 0;
    for (hasCrashed = false; flushed < 200 && !hasCrashed; flushed += hasCrashed ? 0 : 20) {
      for (const message of numbers(20, flushed)) writer.add(asLine(message));
      hasCrashed = await writer.flush().then(() => false, Boolean);
    }
    const next = new RecordStore(memory, settings);
    next.writer.add(asLine("after"));
    await next.writer.flush();
    const found = (await next.searcher.search({ limit: 1000, order: "oldest" })).matches;
    const messages = found.map(({ record }) => record.message);
    expect(messages).toEqual([...numbers(messages.length - 1, Number(messages[0])), "after"]);
    if (flushed > 0) expect(messages).toContain(`${flushed - 1}`);
    const segments = new Set(found.map(({ key }) => Math.floor(key / 2 ** 24)));
    expect(
      (await keptLogs(memory)).filter((name) => !segments.has(Number(name.split(":")[3]))),
    ).toEqual([]);
    await next.close();
  }
  quiet.mockRestore();
});

test.each([
  ["a line of the catalog", "daybook:kept:1", 0, []],
  ["a line of a sealed index", "daybook:kept:1:0:index", 0, []],
  ["a line of the open index", "daybook:kept:1:1:index", 0, []],
  ["a segment's first line", "daybook:kept:1:1", 0, []],
  ["a record", "daybook:kept:1:0", 6, ["5"]],
])("damage to %s costs no other record", async (_what, damaged, position, lost) => {
  const [storage, records] = [memoryStorage(), { maxBytes: 2e6 }];
  await startCollecting({ storage, records }).send(numbers(950));
  expect((await linesOf(storage, damaged)).length).toBeGreaterThan(position);
  const reading = intercepted(storage, async (method, name, call, [from]) => {
    const page = await call();
    if (method !== "read" || name !== damaged) return page;
    return {
      ...page,
      lines: page.lines.map((line, at) => (from + at === position ? "{\0" : line)),
    };
  });
  const rig = startCollecting({ storage: reading, records });
  await rig.send(numbers(650, 950));
  expect(await rig.messages()).toEqual(numbers(1600).filter((number) => !lost.includes(number)));
  expect(rig.reports).toEqual(lost.map(() => expect.stringContaining("damaged record")));
});

test.each(["daybook:kept:1:0", "daybook:kept:1:0:index", "daybook:kept:1"])(
  "a server goes on keeping records after %s is removed under it",
  async (name) => {
    const storage = memoryStorage();
    const rig = startCollecting({ storage, records: { maxBytes: 2e6 } });
    await rig.send(numbers(name === "daybook:kept:1" ? 900 : 300));
    await storage.remove(name);
    const later = asSent(numbers(900, 1000));
    expect([await rig.deliver(later.slice(0, 450)), await rig.deliver(later.slice(450))]).toEqual([
      200, 200,
    ]);
    expect((await rig.messages()).slice(-900)).toEqual(numbers(900, 1000));
  },
);

test.each([
  [true, 'such as { keep: "30d" }'],
  [{ keep: "a month" }, 'records.keep must be a time such as "30d", not "a month"'],
  [{ keep: "30" }, "records.keep"],
  [{ keep: 0 }, "records.keep"],
  [{ maxBytes: "5GB" }, "records.maxBytes"],
  [{ maxSize: 5 }, "maxSize"],
])("records: %j is refused", (records, message) => {
  expect(() => startCollecting({ records })).toThrow(message);
});

test("format 1 opens, and its index finds what it found", async () => {
  const logs = JSON.parse(readFileSync(new URL("fixtures/kept-1.json", import.meta.url), "utf8"));
  const storage = memoryStorage();
  for (const [name, lines] of Object.entries(logs)) await storage.open(name).append(lines);
  const rig = startCollecting({ storage, records: { keep: Infinity } });
  await rig.send(["new"]);
  expect(await rig.messages()).toEqual([...numbers(12), "new"]);
  expect(await rig.messages({ filter: { user: "客-3" } })).toEqual(["3"]);
  expect(await rig.messages({ text: "order=4" })).toEqual(["4"]);
  const { periods } = await rig.ask("records/count", { period: day, app: "shop" });
  expect(periods).toEqual([[Date.UTC(2030, 0, 2), 20, 12]]);
});
