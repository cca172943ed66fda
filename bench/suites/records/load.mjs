// Records as an app's pages and its API send them, and the clients that post them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { json } from "node:stream/consumers";
import { seededRandom } from "../../../test/support/random.mjs";

export const day = 86_400_000;
const agent = new Agent({ keepAlive: true });

export const recorded = () =>
  JSON.parse(readFileSync(new URL("../../../test/errors/fixtures/recorded.json", import.meta.url)));

export function post(url, body = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { agent, method: "POST" }, (response) => {
      assert.equal(response.statusCode, 200);
      resolve(json(response));
    });
    sent.on("error", reject).end(JSON.stringify(body));
  });
}

/** Makes the lines of an API's requests, each by one of 5,000 users. */
export function requestRecords(timeOf = () => Date.now()) {
  const { below, pick } = seededRandom(1);
  function makeRecord(number) {
    const path = `/orders/${below(1e6)}`;
    const tags = {
      ...{ app: "shop", environment: "production", release: "2.4.1" },
      ...{ user: `customer-${below(5000)}`, requestId: crypto.randomUUID() },
      ...{ method: "GET", path, status: pick([200, 200, 404]), durationMs: below(9000) / 100 },
    };
    const timestamp = new Date(timeOf(number));
    return { timestamp, level: "info", name: "api", message: `GET ${path}`, tags };
  }
  return { makeRecord, batchSize: 100 };
}

/** Makes errors with the recorded stacks of three browsers, each from a visitor of its own. */
export function errorRecords() {
  const errors = recorded().visits.flatMap(({ errors, release, userAgent }) =>
    Object.values(errors)
      .filter(({ stack }) => stack?.includes("/assets/report-"))
      .map((error) => ({ error, release, userAgent })),
  );
  function makeRecord(number) {
    const { error, ...rest } = errors[number % errors.length];
    const tags = { app: "shop", environment: "production", visitor: `v${number}`, ...rest };
    const fields = { timestamp: new Date(), level: "error", name: "uncaught" };
    return { ...fields, message: error.message, error, tags };
  }
  return { makeRecord, batchSize: 20 };
}

/** Posts the records from `first` up to `end` from 20 clients, and resolves with how many a second. */
export async function send(url, { makeRecord, batchSize }, first, end) {
  let next = first;
  async function client() {
    const session = crypto.randomUUID().slice(0, 21);
    for (let count = 0; next < end;) {
      const records = Array.from({ length: batchSize }, () => ({
        id: `${session}-${(count++).toString(36).padStart(8, "0")}`,
        ...makeRecord(next++),
      }));
      await post(`${url}/logs`, { version: 1, records });
    }
  }
  const start = performance.now();
  await Promise.all(Array.from({ length: 20 }, client));
  return ((end - first) * 1000) / (performance.now() - start);
}

/** The replies of a search or a count, until it is complete or `isEnough`. */
export async function steps(url, body, isEnough = () => false) {
  const replies = [await post(url, body)];
  while (replies.at(-1).next !== undefined && !isEnough(replies)) {
    replies.push(await post(url, { ...body, before: replies.at(-1).next }));
  }
  return replies;
}
