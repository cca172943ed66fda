// A server under load: in one process, with its clients in this one.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { createWriteStream, readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { ensureInstalled, root } from "../../scripts/project.mjs";

const agent = new Agent({ keepAlive: true });

function send(url, body) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { agent, method: body ? "POST" : "GET" }, (response) => {
      assert.equal(response.statusCode, 200);
      response.resume().on("end", resolve);
    });
    sent.on("error", reject).end(body);
  });
}

/** Resolves with the seconds that `count` calls take, so many at once. */
async function load(count, width, call) {
  let next = 0;
  const start = performance.now();
  const work = async () => {
    while (next < count) await call(next++);
  };
  await Promise.all(Array.from({ length: width }, work));
  return (performance.now() - start) / 1000;
}

/** The program tells its URL, and answers each later message. */
async function withProgram(name, parameters, work) {
  const options = { stdio: ["ignore", "pipe", "inherit", "ipc"], execArgv: ["--expose-gc"] };
  const child = fork(new URL(`service/${name}.mjs`, import.meta.url), parameters, options);
  const hear = async () => (await once(child, "message"))[0];
  try {
    return await work({ child, url: await hear(), ask: () => (child.send("?"), hear()) });
  } finally {
    child.kill("SIGKILL");
  }
}

const throughFastify = (logger) => ({
  prepare: () => ensureInstalled(join(root, "test/integrations/frameworks")),
  run: ({ folder }) =>
    withProgram("fastify", [logger], async ({ child, url, ask }) => {
      const file = join(folder, "output");
      const output = child.stdout.pipe(createWriteStream(file));
      const count = 20_000;
      const seconds = await load(count, 20, (index) => send(`${url}/orders/${index}?q=é`));
      await Promise.all([ask(), once(output, "close")]);
      assert.equal(readFileSync(file, "utf8").split("request completed").length - 1, count);
      return count / seconds;
    }),
});

const recorded = () =>
  JSON.parse(readFileSync(join(root, "test/errors/fixtures/recorded.json"), "utf8"));

/** Recorded stacks of three browsers and two builds, each from a visitor of its own. */
const collecting = (isMemory) =>
  function ({ folder }) {
    const errors = recorded().visits.flatMap(({ errors, release, userAgent }) =>
      Object.values(errors)
        .filter(({ stack }) => stack?.includes("/assets/report-"))
        .map((error) => ({ error, release, userAgent })),
    );
    const batchSize = 20;
    function batchAt(batch) {
      const records = Array.from({ length: batchSize }, (_, index) => {
        const { error, ...tags } = errors[(batch * batchSize + index) % errors.length];
        const id = `page${batch % 1000}-${(batch * batchSize + index).toString(36).padStart(8, "0")}`;
        const fields = { timestamp: new Date().toJSON(), level: "error", name: "uncaught" };
        return { id, ...fields, message: error.message, error, tags: { ...tags, visitor: id } };
      });
      return JSON.stringify({ version: 1, records });
    }
    return withProgram("collector", [folder], async ({ url, ask }) => {
      const post = (first) => (index) => send(`${url}/logs`, batchAt(first + index));
      const batches = 1500;
      const seconds = await load(batches, 20, post(0));
      const early = await ask();
      assert.deepEqual([early.records, early.mapped], [batches * batchSize, batches * batchSize]);
      if (!isMemory) return (batches * batchSize) / seconds;
      await load(batches * 4, 20, post(batches));
      return ((await ask()).heap - early.heap) / 1e6;
    });
  };

const rate = { higherIsBetter: true, rounds: 3 };

export const cases = [
  {
    ...rate,
    name: "requests through Fastify, logging to a pipe",
    unit: "a second",
    targets: [{ against: "pino", times: 1 }],
    contenders: { daybook: throughFastify("daybook"), pino: throughFastify("pino") },
  },
  {
    ...rate,
    name: "error records mapped and grouped by one server",
    unit: "a second",
    targets: [{ atLeast: 5000 }],
    contenders: { daybook: collecting(false) },
  },
  {
    name: "its heap's growth from 30,000 to 150,000 records",
    unit: "MB",
    rounds: 1,
    targets: [{ atMost: 10 }],
    contenders: { daybook: collecting(true) },
  },
];
