import { randomUUID } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { getNamespace, memoryHandler } from "@daybook/core";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { slackHandler } from "@daybook/transports";
import { expect, onTestFinished, vi } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";

/** What three browsers made of the shop's faults in two builds, and those builds' maps. */
export const recorded = JSON.parse(
  readFileSync(new URL("fixtures/recorded.json", import.meta.url), "utf8"),
);

/** Writes files, given by their relative paths, and returns their folder. */
export function writeFiles(files, folder = scratchFolder()) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The record that a recorded visit's page would send for a fault, with a visitor's own number. */
export function recordOf({ errors, release, userAgent }, fault, number = 1042) {
  const error = JSON.parse(
    JSON.stringify(errors[fault]).replaceAll(/\b1042\b(?!\)|\\n|")/g, number),
  );
  return {
    name: "uncaught",
    message: error.message,
    error,
    page: `https://shop.example/orders/${number}`,
    tags: { release, userAgent, visitor: `visitor ${number}`, uncaught: "error" },
  };
}

/** A record of an error that was thrown in a function of a script that is not minified. */
export function thrown(message, { at = "save", tags, ...fields } = {}) {
  const stack = `Error: ${message}\n    at ${at} (https://shop.example/app.js:7:3)`;
  return { message, error: { type: "Error", message, stack, ...fields }, tags };
}

/** Letters for a number, since digits in a message do not make it another fault. */
export const lettersOf = (number) => String(number).replace(/\d/g, (digit) => "ghijklmnop"[digit]);

let sent = 0;

/** A body for `/logs`. Records are errors, and come from one page load, unless they say otherwise. */
export function batchOf(records) {
  const complete = records.map(({ session = "page", ...record }) => ({
    id: `${session}-${String(sent++).padStart(8, "0")}`,
    timestamp: new Date().toJSON(),
    level: "error",
    name: "app",
    ...record,
  }));
  return JSON.stringify({ version: 1, records: complete });
}

/** Time stands still for the current test, but for `pass`. */
export function stopTheClock() {
  vi.useFakeTimers({ toFake: ["Date", "performance", "setTimeout", "clearTimeout"] });
  vi.setSystemTime("2026-03-01T12:00:00Z");
  onTestFinished(() => void vi.useRealTimers());
  return async function pass(seconds) {
    await vi.advanceTimersByTimeAsync(seconds * 1000);
  };
}

/** A Slack handler whose posts are kept, each with its time, and go nowhere. */
export function keptSlack(options) {
  const posts = [];
  const fetch = async (_url, { body }) => {
    posts.push({ ...JSON.parse(body), time: Date.now() });
    return new Response("ok");
  };
  return { posts, handler: slackHandler({ url: "https://slack.test/hook", fetch, ...options }) };
}

const today = { createServer, getNamespace };

/** A server that is called directly. Its records reach `memory`, and `handlers` if there are any. */
export function startCollector({ handlers = [], redact, build = today, ...options } = {}) {
  const namespace = build.getNamespace([randomUUID()]);
  const memory = memoryHandler();
  namespace.configure({ level: "debug", handlers: [memory, ...handlers], redact });
  const server = build.createServer({
    storage: memoryStorage(),
    logger: namespace.getLogger(),
    inspector: true,
    limits: { recordsPerSecond: 1e6 },
    ...options,
  });
  onTestFinished(() => server.close());

  async function post(path, body) {
    const request = new Request(`http://localhost${path}`, { method: "POST", body });
    const response = await server.fetch(request);
    const reply = await response.json();
    expect(reply.error).toBeUndefined();
    return reply;
  }
  return {
    memory,
    close: server.close,
    post,
    send: (...records) => post("/logs", batchOf(records)),
    groups: async () => (await post("/inspector/api/errors")).groups,
    group: (id) => post(`/inspector/api/error?id=${id}`),
    setStatus: (id, status) => post(`/inspector/api/error?id=${id}&status=${status}`),
  };
}

/** Servers that share a storage and a Slack channel. `heard` gives the first line of each new post. */
export function startTeam(storage = memoryStorage()) {
  const pass = stopTheClock();
  const { posts, handler } = keptSlack();
  const start = (options) => startCollector({ storage, handlers: [handler], ...options });
  async function heard(seconds = 120) {
    await pass(seconds);
    return posts.splice(0).map(({ text }) => text.split("\n")[0].replace(/ at 2026\S*Z/, ""));
  }
  return { pass, storage, start, heard };
}

export const range = (length) => Array.from({ length }, (_, index) => index);
