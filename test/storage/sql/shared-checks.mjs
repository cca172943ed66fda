// What both SQL drivers must do beyond the conformance suite. SQLite needs another runtime than the
// test runner's, so these use only `node:assert`. Each gets an empty database: `open(options)` gives
// a storage on a new connection, and `run(text)` the rows of a statement.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

/** The test runner ends a wait that never would. */
export async function until(condition) {
  while (!(await condition())) await sleep(10);
}

/** Watches a log, and gives a function for the end that it found when it was last woken. */
export function watchEnd(log) {
  let end;
  let reads = Promise.resolve();
  const look = async () => (end = (await log.read(0, 0)).end);
  log.watch(() => (reads = reads.then(look).catch(() => {})));
  return () => end;
}

const range = (length) => [...Array(length).keys()];
const hash = (text) => createHash("sha1").update(text).digest("hex");
/** The long form is more than V8 could hold as hexadecimal text. */
const hugeBytes = process.env.DAYBOOK_LONG ? 300_000_000 : 6_000_000;

export const sharedChecks = {
  async "storages that start at once make the tables once"({ open, run }) {
    const logs = range(6).map(() => open().open("log"));
    const extents = await Promise.all(logs.map((log) => log.append(["line"])));
    assert.deepEqual(extents.map(({ end }) => end).sort(), [1, 2, 3, 4, 5, 6]);
    assert.equal((await run("SELECT * FROM daybook_layout")).length, 1);
  },

  async "a prefix keeps storages apart"({ open, run }) {
    await open({ prefix: "tenant_" }).open("log").append(["line"]);
    assert.deepEqual(await open().list(), []);
    assert.equal((await run("SELECT name FROM tenant_logs"))[0].name, "log");
  },

  async "a later layout and deleted rows are errors, not empty logs"({ open, run }) {
    const log = open().open("log");
    for (const line of ["a", "b", "c"]) await log.append([line]);
    await run("DELETE FROM daybook_lines WHERE finish = 2");
    assert.deepEqual((await log.read(0)).lines, ["a"]);
    await assert.rejects(log.read(1), /"log" in the \w+ table daybook_lines has lost line 1/);
    await run("UPDATE daybook_layout SET version = 2");
    await assert.rejects(open().open("log").append(["d"]), /daybook_layout has storage format 2/);
    assert.equal((await log.read(0, 0)).end, 3);
  },

  async "names, ids and lines that look like SQL stay text"({ open }) {
    const storage = open();
    const long = "é".repeat(200);
    const texts = ["'); DROP TABLE daybook_logs; --", "\\'", "$1 ? $$", "%0027", "\0", "~", "_"];
    texts.push("😀", "😁", long, `${long}a`, `${long}ab`, `${long}b`);
    for (const text of texts) {
      await storage.open(text).create({ id: text, position: 0, text });
      await storage.open(text).append([text], { id: text });
      const page = await storage.open(text).read(0);
      assert.deepEqual(page, { id: text, start: 0, end: 1, lines: [text] });
    }
    for (const prefix of [...texts, "", "%", "\\", "\ud83d", "é"]) {
      const expected = texts.filter((text) => text.startsWith(prefix));
      assert.deepEqual((await storage.listByPrefix(prefix)).sort(), expected.sort());
    }
    const log = storage.open("_");
    await assert.rejects(log.append(["x"], { end: ["1 OR true"] }), /must be a whole number/);
    await assert.rejects(log.append(["x"], { id: ["id"] }), /id must be a string/);
    await assert.rejects(log.drop({ id: "_", position: NaN }), /must be a whole number/);
    await assert.rejects(log.read(0.5), /must be a whole number/);
    await assert.rejects(log.saveCheckpoint({ id: "_", position: 1 }), /text must be a string/);
  },

  async "a huge line and a huge base come back exactly, and leave no rows"({ open, run }) {
    const storage = open();
    const log = storage.open("log");
    const text = "😀é".repeat(hugeBytes / 6);
    const { id } = await log.append(["a", text, "b"]);
    assert.deepEqual((await log.read(1, 1)).lines.map(hash), [hash(text)]);
    assert.deepEqual((await log.read(2)).lines, ["b"]);
    await log.drop({ id, position: 2, text });
    assert.equal(hash((await log.readCheckpoint("base")).text), hash(text));
    await storage.remove("log");
    assert.deepEqual(await run("SELECT 1 FROM daybook_lines"), []);
    assert.deepEqual(await run("SELECT 1 FROM daybook_checkpoints"), []);
  },

  async "a page is bounded by bytes"({ open }) {
    const log = open().open("log");
    await log.append(range(60).map(() => "é".repeat(50_000)));
    assert.equal((await log.read(0)).lines.length, 40);
    assert.equal((await log.read(40)).lines.length, 20);
  },

  async "a checkpoint is read whole while others replace it"({ open, run }) {
    const textAt = (position) => String(position).repeat(2_500_000);
    const [reader, saver, dropper] = range(3).map(() => open().open("log"));
    const { id } = await reader.append(range(9).map(String));
    const at = (position) => ({ id, position, text: textAt(position) });
    await dropper.drop(at(1));
    let isDone = false;
    const replacing = Promise.all([
      (async () => {
        for (const position of [3, 5, 7, 4]) await saver.saveCheckpoint(at(position));
      })(),
      (async () => {
        for (const position of [2, 4, 6]) await dropper.drop(at(position));
      })(),
    ]).finally(() => (isDone = true));
    while (!isDone) {
      const { position, text } = await reader.readCheckpoint("latest");
      assert.equal(hash(text), hash(textAt(position)));
      await sleep(0);
    }
    await replacing;
    assert.equal((await run("SELECT DISTINCT token FROM daybook_checkpoints")).length, 2);
  },

  async "two storages append to many logs in opposite orders"({ open }) {
    const names = range(300).map(String);
    const write = async (storage, order) => {
      const logs = order.map((name) => storage.open(name));
      for (const round of range(4)) await Promise.all(logs.map((log) => log.append([`${round}`])));
    };
    const storage = open();
    await Promise.all([write(storage, names), write(open(), names.toReversed())]);
    for (const { lines } of await Promise.all(names.map((name) => storage.open(name).read(0)))) {
      assert.equal(lines.toSorted().join(""), "00112233");
    }
  },

  async "an append that the database refuses fails no other"({ open, run }) {
    const storage = open();
    await storage.open("taken").append(["line"]);
    await run("UPDATE daybook_logs SET finish = 0");
    const names = ["before", "taken", "after"];
    const outcomes = await Promise.allSettled(
      names.map((name) => storage.open(name).append(["x"])),
    );
    assert.match(outcomes[1].reason.message, /refused a statement: .*unique/i);
    assert.deepEqual([outcomes[0].value.end, outcomes[2].value.end], [1, 1]);
  },

  async "a watcher hears of another connection's appends and removal"({ open }) {
    const [log, other] = [open().open("log"), open()];
    const seenEnd = watchEnd(log);
    for (const end of [1, 2, 3]) {
      await other.open("log").append(["line"]);
      await until(() => seenEnd() === end);
    }
    await other.remove("log");
    await until(() => seenEnd() === 0);
    await log.close();
  },

  async "a lease is renewed, and passes on once it has expired"({ open, run }) {
    const [holder, rival] = [open().open("log"), open().open("log")];
    const lock = await holder.tryLock();
    const expiry = async () => Number((await run("SELECT expires FROM daybook_leases"))[0].expires);
    const first = await expiry();
    await until(async () => (await expiry()) > first);
    assert.equal(await rival.tryLock(), undefined);
    await until(async () => {
      await run("UPDATE daybook_leases SET expires = expires - 11000");
      return rival.tryLock();
    });
    await until(() => lock.signal.aborted);
    await holder.close();
    assert.equal(await holder.tryLock(), undefined);
    await rival.close();
  },
};
