// The inspector in Chromium, against a real server. It has no peer: the yardstick is the 50 ms past
// which browsers call a task long. A task's time is processor time, from the browser's own trace.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { importDaybook } from "../harness/daybook.mjs";

const size = 100_000;
const isSettled = () => !document.querySelector("[aria-busy=true]");
const nextFrame = (page) => page.evaluate(() => new Promise(requestAnimationFrame));

/** A server with 100,000 keys at a dict's top level, which can be given 100,000 records. */
async function startServer() {
  const { configure, memoryStorage, openDict } = await importDaybook();
  const { createServer } = await importDaybook("server");
  const { getRequestListener } = await import("@hono/node-server");
  configure({ handlers: [] });
  const storage = memoryStorage();
  const dict = await openDict("tasks", { storage });
  for (let index = 0; index < size; index++) {
    dict.set(`task${index}`, { title: `Task ${index}`, done: false, due: new Date(index * 1e6) });
  }
  await dict.close();

  const daybook = createServer({
    storage,
    inspector: true,
    records: {},
    limits: { recordsPerSecond: 1e9 },
  });
  const host = { collect };
  async function collect(first) {
    const records = Array.from({ length: 500 }, (_, index) => {
      const number = first + index;
      return {
        id: `session-${number.toString(36).padStart(8, "0")}`,
        timestamp: new Date(Date.now() - (size - number) * 50).toISOString(),
        level: number % 50 ? "info" : "error",
        name: "app.board",
        message: `Moved task ${number}`,
        tags: { column: number % 7, route: "/board" },
      };
    });
    const body = JSON.stringify({ version: 1, records });
    assert.ok((await daybook.fetch(new Request(`${host.url}/logs`, { method: "POST", body }))).ok);
  }
  const listener = getRequestListener(daybook.fetch);
  const server = createHttpServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  host.url = `http://127.0.0.1:${server.address().port}`;
  return host;
}

async function inInspector(folder, use) {
  const { launchProfile } = await import("../../test/support/chromium.mjs");
  const host = await startServer();
  const context = await launchProfile(folder, { onEnd() {} });
  try {
    const page = context.pages()[0];
    await page.goto(`${host.url}/inspector/`);
    await page.waitForSelector(".dict-names .row");
    return await use(page, host);
  } finally {
    await context.close();
  }
}

const shown = (page, selector) => page.waitForSelector(selector, { timeout: 300_000 });

async function openTasks(page) {
  await page.click(".dict-names .row");
  await shown(page, '[aria-busy=false] .place:text("100,000 of 100,000")');
}

async function longestTask(page, work) {
  const session = await page.context().newCDPSession(page);
  const events = [];
  session.on("Tracing.dataCollected", ({ value }) => value.forEach((event) => events.push(event)));
  await session.send("Tracing.start", { categories: "-*,disabled-by-default-devtools.timeline" });
  await work();
  await Promise.all([once(session, "Tracing.tracingComplete"), session.send("Tracing.end")]);
  const threads = events
    .filter(({ args }) => args?.name === "CrRendererMain")
    .map(({ tid }) => tid);
  const times = events
    .filter(({ name, tid, tdur }) => name === "RunTask" && tdur && threads.includes(tid))
    .map(({ tdur }) => tdur / 1000);
  assert.ok(times.length > 20, "The trace holds too few of the page's tasks.");
  return times.reduce((longest, time) => Math.max(longest, time));
}

async function dragSlider(page) {
  const { x, y, width, height } = await page.locator("input[type=range]").boundingBox();
  await page.mouse.move(x + width - 4, y + height / 2);
  await page.mouse.down();
  for (const share of [0, 0.5])
    await page.mouse.move(x + width * share, y + height / 2, { steps: 60 });
  await page.mouse.up();
  while (!(await page.evaluate(isSettled))) await nextFrame(page);
  const position = await page.inputValue("input[type=range]");
  await shown(page, `.tree .changed:has-text("task${position - 1}:")`);
}

async function scrollTree(page) {
  await page.hover(".tree");
  for (let turn = 0; turn < 60; turn++) {
    await page.mouse.wheel(0, 50_000);
    await nextFrame(page);
  }
  await shown(page, '.tree .row:has-text("task99999:")');
}

async function filterRecords(page) {
  await page.getByLabel("Filter records").pressSequentially("moved column=3", { delay: 50 });
  await shown(page, '[aria-busy=false] .total:has-text("14,286 records")');
}

async function receiveRecords(page, host) {
  for (let first = 0; first < size; first += 500) await host.collect(first);
  await page.click('a[href="#records"]');
  await shown(page, '[aria-busy=false] .total:has-text("100,000 records")');
}

const smoothness = (name, prepare, work) => ({
  name: `longest task while ${name}`,
  rounds: 3,
  chart: false,
  targets: [{ atMost: 50 }],
  contenders: {
    daybook: ({ folder }) =>
      inInspector(folder, async (page, host) => {
        await prepare?.(page, host);
        return longestTask(page, () => work(page, host));
      }),
  },
});

export const cases = [
  {
    name: "open a dict of 100,000 entries and keys",
    rounds: 3,
    chart: false,
    contenders: {
      daybook: ({ folder }) =>
        inInspector(folder, async (page) => {
          const start = performance.now();
          await openTasks(page);
          return performance.now() - start;
        }),
    },
  },
  smoothness("opening it", undefined, openTasks),
  smoothness("dragging through its history", openTasks, dragSlider),
  smoothness("scrolling through its keys", openTasks, scrollTree),
  smoothness("filtering 100,000 records", receiveRecords, filterRecords),
];
