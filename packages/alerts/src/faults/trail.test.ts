import { expect, test } from "vitest";
import { Trails } from "./trail.js";

const record = (message, more) => {
  return { timestamp: new Date(0), level: "info", name: "api", message, tags: {}, ...more };
};

function quoted(earlier, failed) {
  const trails = new Trails(5);
  for (const [message, more] of Object.entries(earlier)) trails.add(record(message, more));
  return trails.before(record("failed", failed)).map(({ message }) => message);
}

test.each([
  ["requestId", (id) => ({ tags: { requestId: id } })],
  ["Fastify's reqId", (id) => ({ tags: { reqId: id } })],
  ["pino-http's req.id", (id) => ({ tags: { req: { id } } })],
  ["request_id", (id) => ({ tags: { request_id: id } })],
  ["a trace", (id) => ({ traceId: id })],
  ["a collected trace", (id) => ({ tags: { traceId: id } })],
])("a request that is known by %s quotes its own records alone", (_, of) => {
  const earlier = { ada: of("1"), bob: of("2"), "bob, with no id": {} };
  expect(quoted(earlier, of("1"))).toEqual(["ada"]);
  expect(quoted(earlier, {})).toEqual(["bob, with no id"]);
});

test("outside a request, a process quotes no other user's records", () => {
  const [ada, bob] = [{ tags: { user: "ada" } }, { tags: { user: "bob" } }];
  expect(quoted({ started: {}, ada, bob }, ada)).toEqual(["started", "ada"]);
});

test("a page quotes all that it logged", () => {
  const page = "https://shop.test/";
  const earlier = { opened: { page }, "signed in": { page, tags: { user: "ada" } } };
  expect(quoted(earlier, { page, tags: { requestId: "1" } })).toEqual(["opened", "signed in"]);
});

test("a request's breadcrumb keeps its id", () => {
  const crumb = { time: 1, category: "fetch", message: "POST /pay 500" };
  const breadcrumbs = [{ ...crumb, requestId: "r-7" }, crumb, { ...crumb, requestId: {} }];
  const steps = new Trails(5).before(record("failed", { tags: { breadcrumbs } }));
  expect(steps.map(({ requestId }) => requestId)).toEqual(["r-7", undefined, undefined]);
});
