// A dict beside Dexie, in Chromium with a profile on disk. Both hold the same 1,000 objects after
// the same 10,000 writes. The dict also keeps every write as history, and waits for the disk, which
// Dexie by default does not.
import assert from "node:assert/strict";

const writes = 10_000;
const keys = 1000;

const keyOf = (index) => `task${index % keys}`;
const valueOf = (index) => ({ title: `Task ${index}`, done: index % 3 === 0, rank: index });
const work = Array.from({ length: writes }, (_, index) => [keyOf(index), valueOf(index)]);

/** A page's `open` gives a store, `write` saves the work, and `read` gives the whole state. */
const daybookPage = `
  import { openDict } from "daybook";
  globalThis.open = () => openDict("tasks");
  globalThis.write = (dict, work) => {
    for (const [key, value] of work) dict.set(key, value);
    return dict.flush();
  };
  globalThis.read = (dict) => dict.get([]);`;

const dexiePage = (select) => `
  import Dexie from "./bench/node_modules/dexie/dist/modern/dexie.mjs";
  globalThis.open = () => {
    const database = new Dexie("tasks");
    database.version(1).stores({ tasks: "key" });
    return database.open();
  };
  globalThis.write = ({ tasks }, work) => tasks.bulkPut(${select}.map(([key, value]) => ({ key, value })));
  globalThis.read = async ({ tasks }) =>
    Object.fromEntries((await tasks.toArray()).map(({ key, value }) => [key, value]));`;

/** Starts a browser on the folder's profile, and runs `step` in a page that has loaded `source`. */
async function inBrowser(folder, source, step, input) {
  const { bundleForBrowser, launchProfile } = await import("../../test/support/chromium.mjs");
  const script = await bundleForBrowser(source, { minify: true, logLevel: "error" });
  const context = await launchProfile(folder, { onEnd() {} });
  try {
    const page = context.pages()[0];
    await page.route("**/*", (route) => route.fulfill({ contentType: "text/html", body: "" }));
    await page.goto("http://localhost/");
    await page.addScriptTag({ content: script, type: "module" });
    await page.waitForFunction(() => globalThis.read);
    // A new browser is busy for a while, and starts its storage service at the first use.
    await page.evaluate(() => indexedDB.databases());
    await page.waitForTimeout(1500);
    return await page.evaluate(step, JSON.stringify(input));
  } finally {
    await context.close();
  }
}

const timeWriting = (folder, source) =>
  inBrowser(
    folder,
    source,
    async (input) => {
      const work = JSON.parse(input);
      const store = await globalThis.open();
      const start = performance.now();
      await globalThis.write(store, work);
      const elapsed = performance.now() - start;
      await store.close();
      return elapsed;
    },
    work,
  );

async function timeReopening(folder, source) {
  const { elapsed, state } = await inBrowser(folder, source, async () => {
    const start = performance.now();
    const state = await globalThis.read(await globalThis.open());
    return { elapsed: performance.now() - start, state: JSON.stringify(state) };
  });
  assert.deepEqual(JSON.parse(state), Object.fromEntries(work));
  return elapsed;
}

const writing =
  (source) =>
  async ({ folder }) => {
    const elapsed = await timeWriting(folder, source);
    await timeReopening(folder, source);
    return elapsed;
  };

const reopening = (source) => ({
  prepare: ({ folder }) => timeWriting(folder, source),
  run: ({ folder }) => timeReopening(folder, source),
});

export const cases = [
  {
    name: "10,000 writes over 1,000 keys, flushed",
    targets: [{ against: "Dexie bulkPut", times: 15 }],
    contenders: {
      daybook: writing(daybookPage),
      "Dexie bulkPut": writing(dexiePage("work")),
      "Dexie, each key's last value only": writing(dexiePage("[...new Map(work)]")),
    },
  },
  {
    name: "reopening that in a new browser, and reading it all",
    targets: [{ against: "Dexie", times: 1 }],
    contenders: { daybook: reopening(daybookPage), Dexie: reopening(dexiePage("work")) },
  },
];
