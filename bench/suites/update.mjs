// One function on 50,000 records, in `update` and in immer's `produce`.
import assert from "node:assert/strict";
import { importDaybook } from "../harness/daybook.mjs";
import { byRank, records } from "../harness/records.mjs";

const size = 50_000;
const wanted = size - 7;

function besideImmer(name, recipe) {
  function check(state) {
    const expected = { list: records(size) };
    recipe(expected);
    assert.deepEqual(state, expected);
  }
  const inDaybook = (isFirstWrite) =>
    async function ({ time }) {
      const { memoryStorage, openDict } = await importDaybook();
      const dict = await openDict("bench", { storage: memoryStorage() });
      const list = records(size);
      dict.set("state", { list: isFirstWrite ? list : list.slice(0, -1) });
      // Once an array has been written to, the next checkpoint holds all its ids.
      if (!isFirstWrite) dict.push(["state", "list"], list.at(-1));
      await dict.flush();
      await dict.flush();
      dict.get("state");
      globalThis.gc();
      const state = await time(() => {
        dict.update("state", recipe);
        return dict.get("state");
      });
      check(state);
    };
  return {
    name: `${name} on 50,000 records`,
    chart: false,
    targets: [{ against: "immer", times: 0.5 }],
    contenders: {
      daybook: inDaybook(false),
      "daybook, the array's first write": inDaybook(true),
      async immer({ time }) {
        process.env.NODE_ENV = "production";
        const { freeze, produce } = await import("immer");
        const state = freeze({ list: records(size) }, true);
        globalThis.gc();
        check(await time(() => produce(state, recipe)));
      },
    },
  };
}

export const cases = [
  besideImmer("filter", (state) => {
    state.list = state.list.filter(({ done }) => !done);
  }),
  besideImmer("find", (state) => {
    state.list.find(({ id }) => id === wanted).title = "Found";
  }),
  besideImmer("sort", (state) => {
    state.list.sort(byRank);
  }),
];
