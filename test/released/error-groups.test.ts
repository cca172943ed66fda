// A released server groups errors, and today's goes on with the groups that it stored.
import { expect, it } from "vitest";
import { batchOf, startTeam, thrown } from "../errors/setup.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, startServer } from "./builds.mjs";

it("keeps the groups of e7f4467, with their counts, samples and statuses, and counts on", async () => {
  const namespace = builds.today.getNamespace("released-groups");
  const logger = namespace.getLogger("collected", { handlers: [], propagate: false });
  const { url, replace } = await startServer(builds.e7f4467, scratchFolder(), {
    inspector: true,
    logger,
  });
  async function post(path, body) {
    const response = await fetch(url + path, { method: "POST", body });
    expect(response.status).toBe(200);
    return response.json();
  }
  async function readGroups() {
    const { groups } = await post("/inspector/api/errors");
    const whole = await Promise.all(groups.map(({ id }) => post(`/inspector/api/error?id=${id}`)));
    // The counts by hour and day shift with the clock.
    const sum = (counts) => counts.reduce((total, count) => total + count);
    return whole
      .map((group) => ({ ...group, hourly: sum(group.hourly), daily: sum(group.daily) }))
      .sort((one, other) => one.title.localeCompare(other.title));
  }
  const faultsOf = (release) =>
    ["cart", "order", "price"].map((noun) =>
      thrown(`No ${noun}`, { tags: { release, visitor: `visitor of ${release}` } }),
    );

  const firstBatch = batchOf([...faultsOf("1"), ...faultsOf("2")]);
  await post("/logs", firstBatch);
  const [, order, price] = await readGroups();
  await post(`/inspector/api/error?id=${order.id}&status=muted`);
  await post(`/inspector/api/error?id=${price.id}&status=resolved`);
  const stored = await readGroups();
  expect(stored.map(({ status }) => status)).toEqual(["open", "muted", "resolved"]);

  await replace(builds.today);
  expect(await readGroups()).toMatchObject(stored);
  await post("/logs", firstBatch);
  await post("/logs", batchOf(faultsOf("3")));
  expect(await readGroups()).toMatchObject(
    ["open", "muted", "open"].map((status, index) => ({
      id: stored[index].id,
      status,
      events: 3,
      visitors: 3,
    })),
  );
});

/** Servers of both builds on one storage, and a channel that hears today's. */
function startBoth() {
  const team = startTeam();
  const startOld = (options) => team.start({ build: builds.e7f4467, handlers: [], ...options });
  return { ...team, startOld };
}

const abort = (message, stack) => ({ message, error: { type: "AbortError", message, stack } });
const inLibrary = (message) => ({
  ...thrown(message),
  error: { type: "Error", message, stack: "    at t (https://shop.example/lib.js:1:9)" },
});
const sourceMaps = (path) =>
  path === "lib.js"
    ? { sources: ["node_modules/a/b.js"], sourcesContent: ["throw late;"], mappings: "AAAA" }
    : undefined;

it.each([
  ["a status in its message", thrown("Request failed with status code 401")],
  ["a code in a field", thrown("Refused", { code: "P2002", status: 409 })],
  ["fields that were cut", thrown("Refused", { text: "x".repeat(700), status: 409 })],
  ["a status set apart", thrown("Failed to load cart: 401")],
  ["a code with a digit", thrown("Refused", { code: "ERR_HTTP2_STREAM_ERROR" })],
  ["a status in a tag", { message: "GET /cart", tags: { status: 503 } }],
  ["a status in its value", { message: "GET /cart", value: { status: 503 } }],
  ["a value that was cut", { message: "GET /cart", value: { text: "x".repeat(400), status: 503 } }],
  ["a hash for a name", thrown("No /_nuxt/BxYzAbcd.js"), thrown("No /_nuxt/DqrsTuvw.js")],
  ["a fingerprint tag", thrown("Status 401", { tags: { fingerprint: "pay" } })],
  ["no error", { message: "Closed on Monday" }, { message: "Closed on Friday" }],
  ["a date", thrown("Ended Mon Mar 02 2026"), thrown("Ended Thu Apr 09 2026")],
  ["a date, in a mapped library", inLibrary("Late on Monday"), inLibrary("Late on Friday")],
  ["a hash", thrown("No /Basket-BkWpLmnz.css"), thrown("No /Basket-CxhTqoav.css")],
  ["a hash with a digit", thrown("No /Basket-Dq3xT9aB.css"), thrown("No /Basket-CxhTqoav.css")],
  [
    "an aborted request",
    abort("signal is aborted without reason", "    at stop (https://shop.example/app.js:7:3)"),
    abort("Fetch is aborted"),
  ],
])("a muted group of e7f4467 with %s stays muted, in its scope", async (_, first, next = first) => {
  const { start, startOld, heard } = startBoth();
  const inShop = (record, environment) => ({
    ...record,
    tags: { ...record.tags, app: "shop", environment },
  });
  const old = startOld({ sourceMaps });
  await old.send(inShop(first, "production"), inShop(first, "staging"));
  const [{ id }] = await old.groups();
  await old.setStatus(id, "muted");
  await old.close();

  const server = start({ sourceMaps });
  await server.send(inShop(next, "staging"), inShop(next, "production"));
  expect(await server.groups()).toMatchObject([
    { id, app: "shop", environment: "staging", status: "muted", events: 3 },
    { app: "shop", environment: "production", status: "open", events: 1 },
  ]);
  expect(await heard()).toEqual(["*ERROR* in `client.app` from `shop, production`"]);
});

it("splits a muted group by status, and keeps muted what its samples show", async () => {
  const { start, startOld, heard } = startBoth();
  const failed = (status) => thrown(`Request failed with status code ${status}`);
  const old = startOld();
  await old.send(failed(403), failed(401));
  await old.setStatus((await old.groups())[0].id, "muted");
  const server = start();
  await server.send(failed(401), failed(403), failed(500));
  expect(await server.groups()).toMatchObject([
    { status: "muted", events: 3 },
    { status: "muted", events: 1 },
    { status: "open", events: 1 },
  ]);
  expect(await heard()).toHaveLength(1);
});

it("takes in what e7f4467 goes on storing beside it, once, and leaves its groups whole", async () => {
  const { start, startOld } = startBoth();
  const met = (visitor, message = "No cart") => thrown(message, { tags: { visitor } });
  const [old, one, other] = [startOld(), start(), start()];
  await old.send(met("ann"));
  await one.send(met("bob"));
  await old.send(met("eve"), met("eve", "No till"));
  await other.send(met("bob"));
  const [{ id }] = await old.groups();
  await old.setStatus(id, "muted");
  const expected = [{ id, events: 4, visitors: 3, status: "muted" }, { events: 1 }];
  for (const server of [one, other, start()]) expect(await server.groups()).toMatchObject(expected);
  expect((await one.group(id)).samples.map(({ number }) => number)).toEqual([4, 3, 2]);

  await one.setStatus(id, "open");
  await old.send(met("ann"));
  expect(await start().group(id)).toMatchObject({ events: 5, status: "open" });
  expect(await startOld().groups()).toMatchObject([{ events: 3 }, { events: 1 }]);
});
