// The same rules hold behind a server, and in a Slack handler that has none.
import { describe, expect, test } from "vitest";
import { attach } from "../support/attach.mjs";
import { keptSlack, lettersOf, startCollector, stopTheClock, thrown } from "./setup.mjs";

const ways = {
  "a server": (handler) => startCollector({ handlers: [handler] }).send,
  "a handler alone"(handler) {
    const { log } = attach(handler);
    return async (...records) => {
      for (const { session = "page", level = "error", tags, ...rest } of records) {
        log.logRecord({ level, ...rest, tags: { ...tags, client: { session } } });
      }
    };
  },
};

const isCount = ({ text }) => text.startsWith("Repeated");
const range = (length) => Array.from({ length }, (_, index) => index);
const from = (visitor, message) => ({
  ...thrown(message, { tags: { visitor } }),
  session: `load-of-${visitor}`,
});

describe.each(Object.keys(ways))("with %s", (way) => {
  function start() {
    const pass = stopTheClock();
    const { posts, handler } = keptSlack();
    const alerts = () => posts.filter((post) => !isCount(post));
    return { pass, posts, alerts, send: ways[way](handler) };
  }

  test("200 visitors with their own numbers are one alert, and the next goes within 2 s", async () => {
    const { pass, posts, alerts, send } = start();
    for (const number of range(200)) {
      await send(from(`v${number}`, `Order ${1042 + number} not found`));
      await pass(0.02);
    }
    const sentAt = Date.now();
    await send(thrown("The till is empty"));
    await pass(60);
    expect(alerts().map(({ text }) => /Error: .*/.exec(text)[0])).toEqual([
      "Error: Order 1042 not found",
      "Error: The till is empty",
    ]);
    expect(alerts()[1].time - sentAt).toBeLessThan(2000);
    expect(posts).toHaveLength(4);
    expect(posts[3].text).toContain("200 in all, from 200 visitors");
  });

  test("one visitor who meets it 200 times is counted as one", async () => {
    const { pass, posts, send } = start();
    await send(...range(200).map((load) => ({ ...from("ann", "No cart"), session: `l${load}` })));
    await pass(60);
    expect(posts.at(-1).text).toMatch(/^Repeated 199 more times, 200 in all, from 1 visitor:/);
  });

  test("an error every 36 s for two hours is one alert, then rare counts", async () => {
    const { pass, posts, alerts, send } = start();
    for (let sent = 0; sent < 200; sent++) {
      await send(thrown("No cart"));
      await pass(36);
    }
    expect(alerts()).toHaveLength(1);
    const minutes = posts.filter(isCount).map(({ time }) => (time - posts[0].time) / 60_000);
    expect(minutes.map(Math.round)).toEqual([1, 5, 39].map((near) => expect.closeTo(near, -0.5)));
  });

  const cause = (message) => ({ cause: thrown(message, { at: "request" }).error });
  const given = (fingerprint) => ({ tags: { fingerprint } });
  const slip = (property) => ({
    type: "TypeError",
    message: `Cannot read properties of undefined (reading '${property}')`,
  });
  test.each([
    ["causes", 2, cause("Timed out"), cause("Card declined")],
    ["causes that differ by an id", 1, cause("No card 17"), cause("No card 4")],
    ["digests", 2, { digest: "3819746011" }, { digest: "1276604402" }],
    ["digests among the tags", 2, { tags: { digest: "38" } }, { tags: { digest: "12" } }],
    ["types", 2, {}, { type: "RangeError" }],
    ["functions", 2, { at: "save" }, { at: "load" }],
    ["missing properties", 2, slip("total"), slip("name")],
    ["indexes", 1, slip("17"), slip("4")],
    ["given fingerprints", 2, given("order 1"), given("order 2")],
    ["errors with one given fingerprint", 1, given("pay"), { ...given("pay"), type: "URIError" }],
    ["apps", 2, { tags: { app: "shop" } }, { tags: { app: "admin" } }],
    ["environments", 2, { tags: { environment: "staging" } }, {}],
    ["apps with one fingerprint", 2, given("pay"), { tags: { fingerprint: "pay", app: "shop" } }],
    ["statuses", 2, { status: 401 }, { status: 500 }],
    ["statuses of replies", 2, { response: { status: 401 } }, { response: { status: 500 } }],
    ["codes", 2, { code: "P2002" }, { code: "P2025" }],
    ["codes of causes", 2, cause("Exit code 1"), cause("Exit code 137")],
    ["ids in a field named code", 1, { code: "8fk29dk3" }, { code: "77ab01zz" }],
    ["releases", 1, { tags: { release: "1" } }, { tags: { release: "2" } }],
  ])("two %s make %i", async (_, count, ...differences) => {
    const { pass, alerts, send } = start();
    const records = differences.map((difference) => thrown("Request failed", difference));
    await send(...records, ...records);
    await pass(10);
    expect(alerts()).toHaveLength(count);
  });

  test.each([
    [
      "No user 3f2b8c1e-9d4a-4e6b-8a57-0c1d2e3f4a5b",
      "No user aaaabbbb-cccc-dddd-eeee-ffffaaaabbbb",
    ],
    ["No account for ann@example.com", "No account for bob.b@example.org"],
    ["GET /orders/17?sort=new failed", "GET /orders/4 failed"],
    ["Items 1, 2, 3 are gone", "Items 9 are gone"],
    ["No charge ch_3MmlLrLkdIwHu7ix", "No charge ch_QxVbNmKjHgFdSaZX"],
  ])("%j is the same fault as %j", async (...messages) => {
    const { pass, alerts, send } = start();
    await send(...messages.map((message) => thrown(message)));
    await pass(10);
    expect(alerts()).toHaveLength(1);
  });

  test("50 users of one process are 50 visitors", async () => {
    const { pass, posts, send } = start();
    await send(...range(50).map((user) => thrown("No cart", { tags: { user } })));
    await pass(10);
    expect(posts.at(-1).text).toContain("50 in all, from 50 visitors");
  });

  test("alerts, counts and the lists of shared posts name the app and environment", async () => {
    const { pass, posts, send } = start();
    const tags = { app: "shop", environment: "staging" };
    const faults = range(130).map((number) => thrown(`Fault ${lettersOf(number)}`, { tags }));
    for (const records of [faults, [faults[0]]]) {
      await send(...records);
      await pass(30);
    }
    const lines = posts.flatMap(({ text }) => text.split("\n"));
    const headings = lines.filter((line) => line.includes("*ERROR*"));
    expect(headings.filter((line) => !line.endsWith("from `shop, staging`"))).toEqual([]);
    expect(headings.filter((line) => line.startsWith("Repeated"))).toHaveLength(1);
    expect(lines).toContainEqual(expect.stringMatching(/^\[shop, staging\] Error: Fault/));
  });

  test("an hourly error that jumps is announced at once, and once", async () => {
    const { pass, alerts, send } = start();
    for (const seconds of [3600, 600]) {
      await send(thrown("No cart"));
      await pass(seconds);
    }
    const jumpedAt = Date.now();
    for (let minute = 0; minute < 10; minute++) {
      await send(...range(25).map(() => thrown("No cart")));
      await pass(60);
    }
    const [, spike, ...others] = alerts();
    expect(spike.text).toMatch(/^Spike of 20 events in 5 minutes, where up to 1 is usual: /);
    expect(spike.time - jumpedAt).toBeLessThan(2000);
    expect(others).toEqual([]);
  });

  test("an error has its own visitor's trail, though 100 others came between", async () => {
    const { pass, posts, send } = start();
    const step = (session, message) => ({ session, level: "info", message });
    const breadcrumbs = [{ time: Date.now() + 1000, category: "click", message: "button#pay" }];
    await send(step("ann", "opened the cart"));
    for (const number of range(100)) await send(step(`other${number}`, "a stranger's step"));
    await pass(2);
    await send({ ...thrown("No cart", { tags: { breadcrumbs } }), session: "ann" });
    await pass(1);
    expect(posts[0].text.split("Before it:\n")[1]).toMatch(
      /^```\n12:00:00 info \S+: opened the cart\n12:00:01 click: button#pay\n```$/,
    );
  });

  test.each([
    ["one visitor", () => "mallory"],
    ["as many visitors", (number) => `v${number}`],
  ])("after 1,500 made-up faults from %s, a real one is not kept waiting", async (_, sender) => {
    const { pass, posts, send } = start();
    for (const batch of range(5)) {
      const numbers = range(300).map((index) => batch * 300 + index);
      await send(...numbers.map((number) => from(sender(number), `Fault ${lettersOf(number)}`)));
      await pass(0.5);
    }
    const sentAt = Date.now();
    await send(from("ann", "The till is empty"));
    await pass(120);
    const real = posts.find(({ text }) => text.includes("Error: The till is empty"));
    expect(real.time - sentAt).toBeLessThanOrEqual(3000);
    expect(posts.length).toBeLessThan(20);
  });
});

describe("a handler that is flushed after each error", () => {
  async function logAndFlush(times, seconds) {
    const pass = stopTheClock();
    const { posts, handler } = keptSlack();
    const { log } = attach(handler);
    for (let logged = 0; logged < times; logged++) {
      log.error("No cart");
      await Promise.all([handler.flush(), pass(seconds)]);
    }
    await pass(2);
    return { pass, handler, totals: () => posts.map(({ text }) => /(\d+) in all/.exec(text)?.[1]) };
  }

  test("keeps its counts rare, and sends the last when it closes", async () => {
    const { pass, handler, totals } = await logAndFlush(20, 36);
    expect(totals()).toEqual([undefined, "2", "3", "9"]);
    await Promise.all([handler.close(), pass(2)]);
    expect(totals()).toEqual([undefined, "2", "3", "9", "20"]);
  });

  test("sends a count that is far from due", async () => {
    const pass = stopTheClock();
    const { posts, handler } = keptSlack();
    const { log } = attach(handler);
    for (const seconds of [0, 60, 60, 0]) {
      log.error("No cart");
      await pass(seconds);
    }
    await Promise.all([handler.flush(), pass(2)]);
    expect(posts.at(-1).text).toContain("4 in all");
    await Promise.all([handler.close(), pass(2)]);
  });

  test("sends a burst's first count without waiting, and only the first", async () => {
    const pass = stopTheClock();
    const { posts, handler } = keptSlack();
    const { log } = attach(handler);
    const flushes = range(5).map(() => {
      log.error("No cart");
      return handler.flush();
    });
    await Promise.all([...flushes, pass(1.5)]);
    expect(posts.map(isCount)).toEqual([false, true]);
    await Promise.all([handler.close(), pass(2)]);
  });
});

describe("a handler alone", () => {
  test("announces no spike with spike: false", async () => {
    const pass = stopTheClock();
    const { posts, handler } = keptSlack({ spike: false });
    const { log } = attach(handler);
    for (const events of [1, 50]) {
      for (let logged = 0; logged < events; logged++) log.error("No cart");
      await pass(600);
    }
    expect(posts.filter((post) => !isCount(post))).toHaveLength(1);
  });

  test("keeps one environment's groups through a flood in another", async () => {
    const pass = stopTheClock();
    const { posts, handler } = keptSlack();
    const { log } = attach(handler);
    log.error("No cart", { environment: "production" });
    for (const number of range(700)) log.error(lettersOf(number), { environment: "staging" });
    await pass(60);
    log.error("No cart", { environment: "production" });
    await pass(10);
    expect(posts.at(-1).text).toMatch(/^Repeated 1 more time, 2 in all.*`production`/);
  });
});
