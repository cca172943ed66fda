// Every contender ends with its writes on disk, inside the timing, and is then read back to check.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { importDaybook } from "../harness/daybook.mjs";
import { saveDurably } from "../harness/files.mjs";

const writes = 100_000;
const keys = Array.from({ length: 10_000 }, (_, index) => `key${index}`);
const smallObject = (index) => ({ id: index, title: `Task ${index}`, done: index % 2 === 0 });
const richObject = (index) => ({
  id: index,
  title: `Task ${index}`,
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

/** Each store loads its code, and gives `open(folder)` with `fill`, `read` and `close`. */
const stores = {
  async daybook() {
    const { openDict } = await importDaybook();
    const { fileStorage } = await importDaybook("node");
    return async (folder) => {
      const dict = await openDict("bench", { storage: fileStorage(folder) });
      return {
        async fill(...work) {
          writeAll((key, value) => dict.set(key, value), ...work);
          await dict.flush();
        },
        read: () => dict.get([]),
        close: () => dict.close(),
      };
    };
  },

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

  async "better-sqlite3"() {
    const { default: Database } = await import("better-sqlite3");
    // The native library loads with the first database, which is no part of the work.
    new Database(":memory:").close();
    return (folder) => {
      const database = new Database(join(folder, "bench.db"));
      database.pragma("journal_mode = WAL");
      database.pragma("synchronous = FULL");
      database.exec("CREATE TABLE IF NOT EXISTS dict (key TEXT PRIMARY KEY, value TEXT)");
      return {
        fill: database.transaction(() => {
          const upsert = database.prepare(
            "INSERT INTO dict VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value",
          );
          writeAll((key, value) => upsert.run(key, JSON.stringify(value)));
        }),
        read() {
          const state = {};
          const rows = database.prepare("SELECT key, value FROM dict").raw().all();
          for (const [key, value] of rows) state[key] = JSON.parse(value);
          return state;
        },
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

const each = (contender) =>
  Object.fromEntries(Object.keys(stores).map((name) => [name, contender(name)]));

export const cases = [
  {
    name: "100,000 writes over 10,000 keys",
    targets: [
      { against: "jsonl-db", times: 1 },
      { against: "better-sqlite3", times: 2.5 },
      { against: "yjs", times: 8 },
    ],
    contenders: each(writing),
  },
  {
    name: "the same with a Date and a Set",
    targets: [{ against: "superjson loop", times: 2 }],
    contenders: {
      daybook: writing("daybook", richObject),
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
    name: "reopening, and reading it all",
    rounds: 9,
    targets: [
      { against: "better-sqlite3", times: 1 },
      { of: "daybook, 10× the history", against: "daybook", times: 1 / 1.5 },
    ],
    contenders: {
      ...each(reopening),
      "daybook, 10× the history": reopening("daybook", writes * 10),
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
