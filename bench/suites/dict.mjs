// Every contender ends with its writes on disk, inside the timing, and is then read back to check.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { dictOpener, importDaybook, nearReleased } from "../harness/daybook.mjs";
import { saveDurably } from "../harness/files.mjs";
import { sqliteOpener } from "./dict/sqlite.mjs";

const writes = 100_000;
const keys = Array.from({ length: 10_000 }, (_, index) => `key${index}`);
const smallObject = (index) => ({ id: index, title: `Tâche ${index}`, done: index % 2 === 0 });
const richObject = (index) => ({
  id: index,
  title: `Tâche ${index}`,
  done: index % 2 === 0,
  due: new Date(1_700_000_000_000 + index * 1000),
  labels: new Set(["home", index % 7]),
});

function writeAll(set, makeValue = smallObject, count = writes) {
  for (let index = 0; index < count; index++) set(keys[index % keys.length], makeValue(index));
}

function check(state, makeValue = smallObject, count = writes) {
  const expected = keys.map((key, index) => [key, makeValue(count - keys.length + index)]);
  assert.deepEqual(state, Object.fromEntries(expected));
}

const dictStore = (build) =>
  async function () {
    const open = await dictOpener(build);
    return async (folder) => {
      const dict = await open(folder);
      return {
        async fill(...work) {
          writeAll((key, value) => dict.set(key, value), ...work);
          await dict.flush();
        },
        read: () => dict.get([]),
        close: () => dict.close(),
      };
    };
  };

const sqliteStore = (keepsHistory) =>
  async function () {
    const open = await sqliteOpener(keepsHistory);
    return (folder) => {
      const { database, set, read } = open(folder);
      return {
        fill: database.transaction(() => writeAll(set)),
        read,
        close: () => database.close(),
      };
    };
  };

/** Each store loads its code, and gives `open(folder)` with `fill`, `read` and `close`. */
const stores = {
  daybook: dictStore("daybook"),
  released: dictStore("released"),
  "better-sqlite3, with history": sqliteStore(true),
  "better-sqlite3": sqliteStore(false),

  async "jsonl-db"() {
    const { JsonlDB } = await import("@alcalzone/jsonl-db");
    return async (folder) => {
      const database = new JsonlDB(join(folder, "bench.jsonl"), {
        throttleFS: { intervalMs: 1000 },
      });
      await database.open();
      return {
        // Closing is its only way to wait for the file.
        async fill() {
          writeAll((key, value) => database.set(key, value));
          await database.close();
        },
        read: () => Object.fromEntries(database.entries()),
        close: () => database.close(),
      };
    };
  },

  async yjs() {
    const Y = await import("yjs");
    return (folder) => {
      const file = join(folder, "bench.yjs");
      const document = new Y.Doc();
      const map = document.getMap("dict");
      return {
        // A persistence provider stores the update that each write emits.
        fill() {
          const updates = [];
          document.on("update", (update) => updates.push(update));
          writeAll((key, value) => map.set(key, value));
          saveDurably(join(folder, "updates"), Buffer.concat(updates));
        },
        read() {
          Y.applyUpdate(document, readFileSync(file));
          return map.toJSON();
        },
        close: () => map.size && saveDurably(file, Y.encodeStateAsUpdate(document)),
      };
    };
  },
};

const writing = (name, makeValue) =>
  async function ({ folder, time }) {
    const open = await stores[name]();
    const store = await open(folder);
    await time(() => store.fill(makeValue));
    await store.close();
    check((await open(folder)).read(), makeValue);
  };

const reopening = (name, count) => ({
  async prepare({ folder }) {
    const store = await (await stores[name]())(folder);
    await store.fill(smallObject, count);
    await store.close();
  },
  async run({ folder, time }) {
    const open = await stores[name]();
    check(await time(async () => (await open(folder)).read()), smallObject, count);
  },
});

const writeAndGet = (size) =>
  async function ({ folder, time }) {
    const { openDict } = await importDaybook();
    const { fileStorage } = await importDaybook("node");
    const dict = await openDict("bench", { storage: fileStorage(folder) });
    const names = Array.from({ length: size }, (_, index) => `key${index}`);
    for (const [index, name] of names.entries()) dict.set(name, smallObject(index));
    await dict.flush();
    // A second flush waits for the checkpoint that the filling set off.
    await dict.flush();
    globalThis.gc();
    let sum = 0;
    await time(async () => {
      for (let index = 0; index < writes; index++) {
        const name = names[(index * 7919) % size];
        dict.set(name, smallObject(index));
        sum += dict.get(name).id;
      }
      await dict.flush();
    });
    assert.equal(sum, (writes * (writes - 1)) / 2);
  };

const flushes = 2000;

const flushingEach = (build) =>
  async function ({ folder, time }) {
    const open = await dictOpener(build);
    const dict = await open(folder);
    await time(async () => {
      for (let index = 0; index < flushes; index++) {
        dict.set(keys[index], smallObject(index));
        await dict.flush();
      }
    });
    assert.equal(Object.keys((await open(folder)).get([])).length, flushes);
  };

const each = (contender) =>
  Object.fromEntries(Object.keys(stores).map((name) => [name, contender(name)]));

export const cases = [
  {
    name: "100,000 writes over 10,000 keys",
    targets: [{ against: "better-sqlite3, with history", times: 1 }, nearReleased],
    contenders: each(writing),
  },
  {
    name: "the same with a Date and a Set",
    targets: [nearReleased],
    contenders: {
      daybook: writing("daybook", richObject),
      released: writing("released", richObject),
      async "superjson loop"({ folder, time }) {
        const { default: superjson } = await import("superjson");
        const file = join(folder, "bench.jsonl");
        await time(() => {
          const lines = [];
          writeAll((key, value) => lines.push(superjson.stringify([key, value])), richObject);
          saveDurably(file, lines.join("\n"));
        });
        const lines = readFileSync(file, "utf8").split("\n");
        check(Object.fromEntries(lines.map(superjson.parse)), richObject);
      },
    },
  },
  {
    name: "set, then flush, 2,000 times",
    targets: [{ against: "better-sqlite3", times: 1 }],
    contenders: {
      daybook: flushingEach("daybook"),
      released: flushingEach("released"),
      async "better-sqlite3"({ folder, time }) {
        const { set, read } = (await sqliteOpener(false))(folder);
        await time(() => writeAll(set, smallObject, flushes));
        assert.equal(Object.keys(read()).length, flushes);
      },
    },
  },
  {
    name: "reopening, and reading it all",
    rounds: 9,
    targets: [
      { against: "better-sqlite3", times: 1 },
      nearReleased,
      { of: "daybook, 10× the history", against: "daybook", times: 1 / 1.5 },
    ],
    contenders: {
      ...each(reopening),
      "daybook, 10× the history": reopening("daybook", writes * 10),
    },
  },
  {
    name: "loading the code, and opening an empty dict",
    chart: false,
    contenders: {
      daybook: ({ time }) => time(() => dictOpener("daybook")).then(() => undefined),
      released: ({ time }) => time(() => dictOpener("released")).then(() => undefined),
    },
  },
  {
    name: "a write and a get among 1,000,000 keys",
    unit: "µs",
    per: writes,
    rounds: 3,
    chart: false,
    targets: [{ against: "daybook, 1,000 keys", times: 1 / 3 }],
    contenders: { daybook: writeAndGet(1_000_000), "daybook, 1,000 keys": writeAndGet(1000) },
  },
];
