import { getNamespace, memoryStorage } from "daybook";
import { createServer } from "daybook/server";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { startEndpoint } from "../support/endpoint.mjs";
import { startScript } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const total = 10_000;
const perFlush = process.env.DAYBOOK_LONG ? 10 : 100;
const kills = process.env.DAYBOOK_LONG ? 40 : 4;

/** Each gives a reply. `pass` hands the request to the collector, and `count` is its records'. */
const faults = {
  ...Object.fromEntries([401, 403, 404, 410, 500, 503].map((status) => [status, () => status])),
  429: () => [429, { "retry-after": "0.05" }],
  // For a single record these two are final, which would be no fault of the sender's.
  400: (_pass, count) => (count > 1 ? 400 : 503),
  413: (_pass, count) => (count > 20 ? 413 : 503),
  portal: () => [200, {}, "<html>Sign in"],
  reset: () => "reset",
  hang: () => "hang",
  "lost reply": (pass) => pass().then(() => "reset"),
  "late reply": (pass) => pass().then(() => "hang"),
};

/** Logs `count` numbers from `first`, says what it has begun and flushed, and stays until killed. */
const sender = (url, folder, first, count) => `
  import { writeSync } from "node:fs";
  import { collectorHandler, configure, flush, getLogger } from "daybook";
  import { fileStorage } from "daybook/node";
  const outbox = fileStorage(${JSON.stringify(folder)});
  configure({ handlers: [collectorHandler({ url: "${url}", outbox, timeout: 500, maxBackoff: 5 })] });
  setInterval(() => {}, 1000);
  for (let from = ${first}; from < ${first + count}; from += ${perFlush}) {
    writeSync(1, "begun " + from + "\\n");
    for (let at = 0; at < ${perFlush}; at++) getLogger().info(String(from + at));
    await flush();
    writeSync(1, "flushed " + from + "\\n");
  }
  writeSync(1, "done\\n");`;

const numbersAfter = (word, text) =>
  Array.from(text.matchAll(new RegExp(`${word} (\\d+)`, "g")), ([, number]) => Number(number));

test("10,000 records pass a failing endpoint and a killed sender, in order and once each", async () => {
  const collected = [];
  const namespace = getNamespace(["ordeal"]);
  namespace.configure({ handlers: [{ handle: ({ message }) => void collected.push(+message) }] });
  const limits = { recordsPerSecond: Infinity };
  const server = createServer({ storage: memoryStorage(), logger: namespace.getLogger(), limits });
  onTestFinished(server.close);

  const kinds = Object.keys(faults);
  const met = new Set();
  let passed = 0;
  let beforeReply;
  const endpoint = await startEndpoint(async ({ text, json }, number) => {
    const pass = async () => {
      passed += json.records.length;
      const request = new Request("http://localhost/logs", { method: "POST", body: text });
      return (await server.fetch(request)).status;
    };
    const kind = number % 3 === 0 && kinds[(number / 3) % kinds.length];
    if (kind) met.add(kind);
    const reply = await (kind ? faults[kind](pass, json.records.length) : pass());
    await beforeReply?.(number);
    return reply;
  });

  const folder = scratchFolder();
  const flushed = [];
  let next = 0;
  const start = (count) => startScript(sender(endpoint.url, folder, next, count));
  function note({ stdout }) {
    next = (numbersAfter("begun", stdout).at(-1) ?? next - perFlush) + perFlush;
    for (const from of numbersAfter("flushed", stdout)) {
      for (let at = 0; at < perFlush; at++) flushed.push(from + at);
    }
  }

  const lifetimes = fc.sample(fc.integer({ min: 5, max: 20 }), { seed: 5, numRuns: kills });
  for (const [run, requests] of lifetimes.entries()) {
    const { kill, ended, printed } = start(total);
    const last = endpoint.requests.length + requests;
    // Half die waiting for a reply, and half while they write to the outbox.
    beforeReply = run % 2 ? undefined : (number) => number >= last && kill();
    if (run % 2)
      await printed(new RegExp(`begun ${next + requests * perFlush}\n`)).then(() => kill());
    note(await ended);
  }
  beforeReply = undefined;
  const survivor = start(total - flushed.length);
  await survivor.printed(/done/);
  note(survivor.output);
  await expect.poll(() => collected.at(-1), { timeout: 100_000 }).toBe(flushed.at(-1));

  const arrived = new Set(collected);
  expect(flushed.length).toBe(total);
  expect(flushed.filter((number) => !arrived.has(number))).toEqual([]);
  expect(collected.filter((number, at) => number <= collected[at - 1])).toEqual([]);
  // The run was the ordeal that it claims to be.
  expect([...met].sort()).toEqual(kinds.sort());
  expect(passed).toBeGreaterThan(collected.length);
}, 600_000);
