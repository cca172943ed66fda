// A keystroke in an app that shows its state: one write, and what the screen is then told.
import assert from "node:assert/strict";
import { setImmediate as nextTurn } from "node:timers/promises";
import { importDaybook } from "../harness/daybook.mjs";

const range = (length) => Array.from({ length }, (_, index) => index);
const names = ["Roof", "Façade", "屋根", "Крыша"];
const report = (index) => ({
  title: `${names[index % 4]} ${index}`,
  due: (index * 7919) % 100_003,
});
const keyed = (size) =>
  Object.fromEntries(range(size).map((index) => [`r${index}`, report(index)]));

async function openInMemory(reports) {
  const { memoryStorage, openDict } = await importDaybook();
  const dict = await openDict("bench", { storage: memoryStorage() });
  dict.set("reports", reports);
  await dict.flush();
  await dict.flush();
  return dict;
}

/**
 * The event loop turns every few writes, so the dict's saving is part of the time. A first write is
 * not: it gives an array's items their ids, once in the array's life.
 */
async function type(time, count, size, write) {
  write(1, 1);
  await nextTurn();
  globalThis.gc();
  return time(async () => {
    for (let stroke = 0; stroke < count; stroke++) {
      write((stroke * 7001) % size, stroke);
      if (stroke % 5 === 4) await nextTurn();
    }
  });
}

const typedWrites = 20_000;
/** Fewer, since TinyBase sorts the whole table again for each. */
const sortedWrites = 200;
/** One write in ten brings its record to the top of the page. */
const dueAt = (stroke) => (stroke % 10 === 0 ? -stroke - 1 : 50_000 + stroke);
const topKey = (size) => `r${((sortedWrites - 10) * 7001) % size}`;

const underSelect = (size) =>
  async function ({ time }) {
    const dict = await openInMemory(keyed(size));
    let page;
    dict
      .select("reports", { orderBy: ({ due }) => due, limit: 50 })
      .subscribe((next) => (page = next));
    await type(time, sortedWrites, size, (index, stroke) =>
      dict.set(["reports", `r${index}`, "due"], dueAt(stroke)),
    );
    assert.deepEqual([page.length, page[0][0]], [50, topKey(size)]);
  };

async function underTinyBase({ time }) {
  const { createStore } = await import("tinybase");
  const store = createStore().setTable("reports", keyed(50_000));
  let page;
  store.addSortedRowIdsListener("reports", "due", false, 0, 50, (...call) => (page = call.at(-1)));
  await type(time, sortedWrites, 50_000, (index, stroke) =>
    store.setCell("reports", `r${index}`, "due", dueAt(stroke)),
  );
  assert.deepEqual([page.length, page[0]], [50, topKey(50_000)]);
}

const typingUnderSelect = (size) =>
  async function ({ time }) {
    const dict = await openInMemory(keyed(size));
    const selection = dict.select("reports", { orderBy: ({ due }) => due, limit: 50 });
    selection.subscribe(() => {});
    await type(time, typedWrites, size, (index, stroke) =>
      dict.set(["reports", `r${index}`, "title"], `é${stroke}`),
    );
    assert.match(selection.get()[0][1].title, /^é\d+$/);
  };

async function typingUnderTinyBase({ time }) {
  const { createStore } = await import("tinybase");
  const store = createStore().setTable("reports", keyed(50_000));
  store.addSortedRowIdsListener("reports", "due", false, 0, 50, () => {});
  await type(time, typedWrites, 50_000, (index, stroke) =>
    store.setCell("reports", `r${index}`, "title", `é${stroke}`),
  );
  assert.equal(store.getCell("reports", "r0", "title"), "é0");
}

function wholeContainer(name, count, makeReports, keyOf) {
  const check = (seen) =>
    assert.equal(seen[keyOf(((count - 1) * 7001) % 50_000)].title, `é${count - 1}`);
  return {
    name: `a write under a subscriber on 50,000 records, ${name}`,
    per: count,
    rounds: 3,
    targets: [{ against: "immer", times: 1 / 1.2 }],
    contenders: {
      async daybook({ time }) {
        const dict = await openInMemory(makeReports());
        let seen;
        dict.subscribe("reports", (reports) => (seen = reports));
        await type(time, count, 50_000, (index, stroke) =>
          dict.set(["reports", keyOf(index), "title"], `é${stroke}`),
        );
        check(seen);
      },
      async immer({ time }) {
        process.env.NODE_ENV = "production";
        const { freeze, produce } = await import("immer");
        let state = freeze({ reports: makeReports() }, true);
        await type(time, count, 50_000, (index, stroke) => {
          state = produce(
            state,
            (draft) => void (draft.reports[keyOf(index)].title = `é${stroke}`),
          );
        });
        check(state.reports);
      },
    },
  };
}

const besidePhotos = (bytes) =>
  async function ({ time }) {
    const photo = (index) => (index < 5 ? new Uint8Array(bytes).fill(index) : null);
    const dict = await openInMemory(
      range(100).map((index) => ({ ...report(index), photo: photo(index) })),
    );
    let seen;
    dict.subscribe("reports", (reports) => (seen = reports));
    await type(time, 2000, 100, (index, stroke) =>
      dict.set(["reports", index, "title"], `é${stroke}`),
    );
    assert.deepEqual([seen[4].photo.length, seen[99].title], [bytes, "é1999"]);
  };

const perWrite = { unit: "µs", per: sortedWrites, rounds: 3 };
const isFlat = { against: "daybook, 5,000 records", times: 1 / 1.5 };

export const cases = [
  {
    ...perWrite,
    per: typedWrites,
    name: "typing under a sorted page of 50, among 50,000 records",
    targets: [{ against: "TinyBase", times: 1 }, isFlat],
    contenders: {
      daybook: typingUnderSelect(50_000),
      "daybook, 5,000 records": typingUnderSelect(5000),
      TinyBase: typingUnderTinyBase,
    },
  },
  {
    ...perWrite,
    name: "the same, changing what it is sorted by",
    chart: false,
    targets: [{ against: "TinyBase", times: 1 }, isFlat],
    contenders: {
      daybook: underSelect(50_000),
      "daybook, 5,000 records": underSelect(5000),
      TinyBase: underTinyBase,
    },
  },
  wholeContainer(
    "in an array",
    500,
    () => range(50_000).map(report),
    (index) => index,
  ),
  wholeContainer(
    "by key",
    50,
    () => keyed(50_000),
    (index) => `r${index}`,
  ),
  {
    name: "a write beside 15 MB of binary values",
    unit: "µs",
    per: 2000,
    rounds: 3,
    chart: false,
    targets: [{ against: "daybook, without them", times: 0.5 }],
    contenders: { daybook: besidePhotos(3e6), "daybook, without them": besidePhotos(0) },
  },
];
