import { expect, test } from "vitest";
import { listenForReports } from "../support/logging.mjs";
import { batchOf, keptSlack, lettersOf, range, thrown } from "./setup.mjs";
import { startCollector, startTeam, stopTheClock } from "./setup.mjs";

const logName = "daybook:errors:2";
const alert = "*ERROR* in `client.app`";

test("a group has its counts, times, releases and latest samples", async () => {
  const { pass, start } = startTeam();
  const server = start();
  const firstSeen = Date.now();
  for (const [order, release] of ["1", "1", "2", "2", "2"].entries()) {
    await server.send(thrown(`No order ${order}`, { tags: { release, visitor: order % 2 } }));
    await pass(3600);
  }
  await server.send({ level: "warn", message: "no fault" });
  const [{ id }, ...others] = await server.groups();
  const { hourly, samples, ...group } = await server.group(id);
  expect(others).toEqual([]);
  expect(group).toMatchObject({
    ...{ title: "Error: No order 0", events: 5, visitors: 2 },
    ...{ firstSeen, lastSeen: firstSeen + 4 * 3_600_000 },
    releases: Object.entries({ 1: 2, 2: 3 }),
  });
  expect(hourly.slice(-7)).toEqual([0, 1, 1, 1, 1, 1, 0]);
  expect(samples.map(({ message }) => message)).toEqual(["No order 4", "No order 3", "No order 2"]);
});

test("a batch that is sent again, to another server, counts once", async () => {
  const { start } = startTeam();
  const [one, other] = [start(), start()];
  const batch = batchOf([thrown("No cart")]);
  for (const server of [one, other]) await server.post("/logs", batch);
  expect(await other.groups()).toMatchObject([{ events: 1 }]);
});

test("a resolved group that returns is alerted again, once, by whichever server", async () => {
  const { start, heard } = startTeam();
  const [one, other] = [start(), start()];
  await one.send(thrown("No cart"));
  expect(await heard()).toEqual([alert]);
  const [{ id }] = await one.groups();
  await one.setStatus(id, "resolved");
  await other.send(thrown("No cart"));
  await one.send(thrown("No cart"));
  expect(await heard()).toEqual([
    `${alert}, back after it was resolved`,
    `Repeated 1 more time, 3 in all, from 1 visitor: ${alert}`,
  ]);
  expect(await one.group(id)).toMatchObject({ status: "open", returnedAt: expect.any(Number) });
});

test("a server that closes tells the counts that are not yet due", async () => {
  const { start, heard } = startTeam();
  const server = start();
  for (let sent = 0; sent < 2; sent++) {
    await server.send(thrown("No cart"));
    await heard(600);
  }
  await server.send(thrown("No cart"), thrown("No cart"));
  expect(await heard()).toEqual([]);
  await server.close();
  expect(await heard()).toEqual([`Repeated 2 more times, 4 in all, from 1 visitor: ${alert}`]);
});

test("a muted group is counted and logged in silence, across a restart", async () => {
  const { start, heard } = startTeam();
  const before = start();
  await before.send(thrown("No cart"), thrown("No cart"));
  const [{ id }] = await before.groups();
  await before.setStatus(id, "muted");
  await before.close();
  const after = start();
  await after.send(thrown("No cart"), { ...thrown("No cart"), level: "critical" });
  expect(await heard(86_400)).toEqual([alert]);
  expect(after.memory.records).toHaveLength(2);

  await after.setStatus(id, "open");
  await after.send(thrown("No cart"));
  expect(await heard()).toEqual([`Repeated 1 more time, 5 in all, from 1 visitor: ${alert}`]);
});

test("a fault that a handler's level kept from Slack is alerted once it gets there", async () => {
  const pass = stopTheClock();
  const { posts, handler } = keptSlack({ level: "critical" });
  const server = startCollector({ handlers: [handler] });
  await server.send(thrown("No cart"), { ...thrown("No cart"), level: "critical" });
  await pass(60);
  expect(posts.map(({ text }) => text.split(" ")[0])).toEqual(["*CRITICAL*"]);
});

test("each channel gets its own alert and counts, once, across a restart", async () => {
  const { pass, start } = startTeam();
  const channels = ["staging", "production"].map((name) =>
    keptSlack({
      url: `https://slack.test/${name}`,
      filters: [({ tags }) => tags.environment === name],
    }),
  );
  const handlers = channels.map(({ handler }) => handler);
  const from = (environment) => thrown("No cart", { tags: { environment } });
  const before = start({ handlers });
  await before.send(from("staging"), from("staging"), from("staging"), from("production"));
  await pass(10);
  await before.close();
  await start({ handlers }).send(from("production"));
  await pass(10);
  expect(channels.map(({ posts }) => posts.map(({ text }) => text.split(/,| in /)[0]))).toEqual([
    ["*ERROR*", "Repeated 2 more times"],
    ["*ERROR*", "Repeated 1 more time"],
  ]);
});

test("a flood of made-up faults is bounded, and pushes out no real or muted group", async () => {
  const { start, storage } = startTeam();
  const server = start({ handlers: [] });
  const met = (visitor, message) => thrown(message, { tags: { visitor } });
  await server.send(met("ann", "Muted"), met("ann", "Shared"), met("bob", "Shared"));
  await server.send(met("eve", "Rare"));
  await server.setStatus((await server.groups())[0].id, "muted");
  for (const batch of range(10)) {
    const numbers = range(300).map((index) => batch * 300 + index);
    await server.send(...numbers.map((number) => met("flood", `Fault ${lettersOf(number)}`)));
  }
  const groups = await start().groups();
  expect(groups).toEqual(await server.groups());
  expect(groups.length).toBeLessThanOrEqual(1000);
  const real = groups.map(({ title }) => title).filter((title) => !title.includes("Fault"));
  expect(real).toEqual(["Error: Muted", "Error: Shared", "Error: Rare"]);
  // The second server has read a log that was compacted.
  expect((await storage.open(logName).read(0)).start).toBeGreaterThan(0);
});

test("a huge record leaves a small sample", async () => {
  const server = startCollector();
  const huge = "ü".repeat(5000);
  const tags = Object.fromEntries(range(30).map((number) => [`${number}${huge}`, huge]));
  const stack = `    at ${"f".repeat(400)} (https://shop.example/a.js:1:1)\n`.repeat(100);
  await server.send(thrown(huge, { tags, stack, cause: thrown(huge, { stack }).error }));
  const [{ id }] = await server.groups();
  const [sample] = (await server.group(id)).samples;
  expect(JSON.stringify(sample).length).toBeLessThanOrEqual(10_000);
  expect(sample.errors).toHaveLength(2);
});

test("past a thousand, visitors are estimated closely", async () => {
  const server = startCollector();
  for (const batch of range(10)) {
    const visitors = range(500).map((index) => `visitor ${batch} ${index}`);
    await server.send(...visitors.map((visitor) => ({ message: "No cart", tags: { visitor } })));
  }
  const [{ events, visitors }] = await server.groups();
  expect(events).toBe(5000);
  expect(Math.abs(visitors - 5000)).toBeLessThan(400);
});

test("what the server redacts is not kept in a group", async () => {
  const server = startCollector({ redact: ["card"] });
  await server.send(thrown("Declined", { card: "4242", tags: { card: "4242", shop: "north" } }));
  const text = JSON.stringify(await server.group((await server.groups())[0].id));
  expect(text).toContain("north");
  expect(text).not.toContain("4242");
});

test("a count names its fault and scope as the handler's own scrubbing leaves them", async () => {
  const pass = stopTheClock();
  const { posts, handler } = keptSlack({ scrub: [/tok_\w+/] });
  const event = thrown("No cart for tok_abc", { tags: { app: "shop", environment: "tok_def" } });
  await startCollector({ handlers: [handler] }).send(event, event);
  await pass(10);
  expect(posts[1].text).toMatch(/^Repeated.*`shop, \[redacted]`\n.*\n.*No cart for \[redacted]/);
  expect(JSON.stringify(posts)).not.toContain("tok_");
});

test("a damaged line is reported, and costs no other group", async () => {
  const { start, storage } = startTeam();
  await start().send(thrown("No cart"));
  await storage.open(logName).append(['{"head":']);
  const reports = listenForReports();
  const server = start();
  await server.send(thrown("No cart"));
  expect(await server.groups()).toMatchObject([{ events: 2 }]);
  expect(reports).toEqual([expect.stringContaining("skipped a damaged group")]);
});
