// What a service logs: text in several scripts, keys that change, and a few records to a request.
import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { importDaybook } from "../../harness/daybook.mjs";

export const recordCount = 200_000;
const recordsPerTurn = 5;
const redact = ["password", "headers.authorization"];
const messages = ["request completed", "cache miss", "commande reçue", "order saved", "注文を保存"];
const customers = ["Ada Lovelace", "Zoë Müller", "李小龍", "Иван Петров", "Sam 🎉", "Grace Hopper"];

function fieldsAt(index) {
  const customer = customers[index % customers.length];
  switch (index % 4) {
    case 0:
      return { method: "GET", path: `/api/orders/${index}`, status: 200, customer };
    case 1:
      return { customer, orderId: index, total: (index % 9000) / 100, paid: true };
    case 2:
      return { key: `user:${index % 977}`, hit: false, attempt: index % 3, region: "eu-west" };
    default:
      return { user: customer, password: "hunter2", remember: true, visits: index };
  }
}

const messageAt = (index) => messages[index % messages.length];
const requestIdAt = (index) => `req-${index - (index % recordsPerTurn)}`;

async function openDaybook({ file, buffered, guarded }) {
  const { configure, consoleHandler, flush, getLogger, jsonFormatter, withContext } =
    await importDaybook();
  const handler = file
    ? (await importDaybook("node")).fileHandler(file)
    : consoleHandler({ formatter: jsonFormatter(), buffered });
  configure({ handlers: [handler], redact: guarded ? redact : [] });
  const log = getLogger("app");
  return { info: (message, fields) => log.info(message, fields), withContext, finish: flush };
}

/** With no `mode`, pino has its defaults, and writes each line at once. */
async function openPino({ file, mode, guarded }) {
  const { pino } = await import("pino");
  const batching = mode && { minLength: 4096, sync: mode === "sync" };
  const destination = pino.destination({ dest: file ?? 1, sync: true, ...batching });
  if (file && mode === "async") await once(destination, "ready");
  const root = pino(guarded ? { redact } : {}, destination);
  // A child for each request is pino's quickest way to give records a context.
  const children = new AsyncLocalStorage();
  return {
    info: (message, fields) => (children.getStore() ?? root).info(fields, message),
    withContext: (tags, work) => children.run(root.child(tags), work),
    finish: () => Promise.all([once(destination, "close"), destination.end()]),
  };
}

/** Sets a logger up, and returns the work to time: every record, and the final flush. */
export async function prepareWork(setting) {
  const { info, withContext, finish } = await (setting.pino ? openPino : openDaybook)(setting);
  function serve(first) {
    for (let index = first; index < first + recordsPerTurn; index++) {
      info(messageAt(index), fieldsAt(index));
    }
  }
  return async () => {
    await new Promise((resolve) => {
      function turn(first) {
        if (first >= recordCount) return resolve();
        if (setting.guarded) withContext({ requestId: requestIdAt(first) }, () => serve(first));
        else serve(first);
        setImmediate(turn, first + recordsPerTurn);
      }
      turn(0);
    });
    await finish();
  };
}

export function checkOutput(text, { guarded }) {
  const lines = text.split("\n").slice(0, -1);
  assert.equal(lines.length, recordCount);
  lines.forEach((line, index) => {
    const parsed = JSON.parse(line);
    const tags = parsed.tags ?? parsed;
    assert.equal(parsed.message ?? parsed.msg, messageAt(index));
    assert.equal(tags.requestId, guarded ? requestIdAt(index) : undefined);
    for (const [key, value] of Object.entries(fieldsAt(index))) {
      if (guarded && key === "password") assert.match(tags[key], /^\[redacted\]$/i);
      else assert.equal(tags[key], value);
    }
  });
}
