// A server under load: in one process, with its clients in this one.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { createWriteStream, readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";
import { ensureInstalled, root } from "../../scripts/project.mjs";

const agent = new Agent({ keepAlive: true });

function send(url) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { agent }, (response) => {
      assert.equal(response.statusCode, 200);
      response.resume().on("end", resolve);
    });
    sent.on("error", reject).end();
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
  const options = { stdio: ["ignore", "pipe", "inherit", "ipc"] };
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

const rate = { higherIsBetter: true, rounds: 3 };

export const cases = [
  {
    ...rate,
    name: "requests through Fastify, logging to a pipe",
    unit: "a second",
    targets: [{ against: "pino", times: 1 }],
    contenders: { daybook: throughFastify("daybook"), pino: throughFastify("pino") },
  },
];
