import { expect, test } from "vitest";
import { batchOf, range, startTeam, thrown } from "./setup.mjs";

const day = 86_400;
const met = (tags) => thrown("No cart", { tags });
const dated = (seconds, tags) => ({
  ...met(tags),
  timestamp: new Date(Date.now() + seconds * 1000).toJSON(),
});

/** A group that one server has given a status, and a server that starts afterwards. */
async function startWith(status, ...records) {
  const team = startTeam();
  const before = team.start();
  await before.send(...records);
  await team.heard();
  const [{ id }] = await before.groups();
  await before.setStatus(id, status);
  const server = team.start();
  return { ...team, server, group: () => server.group(id) };
}

const [staging, production] = ["staging", "production"].map((environment) => ({ environment }));

test("muting staging leaves production audible", async () => {
  const { server, heard } = await startWith("muted", met(staging));
  await server.send(met(staging), met(production));
  expect(await heard()).toEqual(["*ERROR* in `client.app` from `production`"]);
});

test("staging does not take production's return", async () => {
  const { server, heard } = await startWith("resolved", met(production));
  await server.send(met(staging), met(production));
  expect(await heard()).toEqual([
    "*ERROR* in `client.app` from `staging`",
    "*ERROR* in `client.app` from `production`, back after it was resolved",
  ]);
});

test("an event from before Resolve is counted, and reopens nothing", async () => {
  const { server, heard, group } = await startWith("resolved", met());
  await server.send(dated(-3 * day), dated(-1));
  expect(await heard()).toEqual([]);
  expect(await group()).toMatchObject({ status: "resolved", events: 3 });
});

test.each([
  ["a new event from a slow clock", -400 * day, 0, "open"],
  ["an old event from a slow clock", -400 * day, -50 * day, "resolved"],
  ["an old event from a fast clock", 400 * day, -50 * day, "resolved"],
])("%s is judged by when its batch was sent", async (_, skew, age, status) => {
  const { server, group } = await startWith("resolved", met());
  const batch = JSON.parse(batchOf([dated(skew + age)]));
  await server.post("/logs", JSON.stringify({ ...batch, sentAt: Date.now() + skew * 1000 }));
  expect(await group()).toMatchObject({ status, events: 2 });
});

test("a slow clock that cannot be checked keeps a group resolved for 30 days at most", async () => {
  const { server, group, pass } = await startWith("resolved", met());
  for (const status of ["resolved", "open"]) {
    await pass(16 * day);
    await server.send(dated(-400 * day));
    expect(await group()).toMatchObject({ status });
  }
});

test("resolved in the next release, only a release that it has not seen reopens it", async () => {
  const seen = range(40).map((release) => met({ release }));
  const { server, heard, group } = await startWith("resolved-in-next-release", ...seen);
  await server.send(...seen, dated(-day, { release: "old" }));
  expect(await heard()).toEqual([]);
  expect(await group()).toMatchObject({ isResolvedInNextRelease: true, events: 81 });
  await server.send(met({ release: "new" }));
  expect(await heard()).toEqual([expect.stringContaining("back after it was resolved")]);
  expect(await group()).toMatchObject({ status: "open", isResolvedInNextRelease: false });
});

test.each([20, day])("a release first met %i seconds before Resolve still reopens", async (age) => {
  const { start, server, group } = await startWith("resolved-in-next-release", met({ release: 1 }));
  await server.send(dated(-age, { release: 2 }));
  expect(await group()).toMatchObject({ status: "resolved" });
  await start().send(met({ release: 2 }));
  expect(await group()).toMatchObject({ status: "open" });
});

test("an event with no release reopens a group that waits for the next", async () => {
  const { server, group } = await startWith("resolved-in-next-release", met());
  await server.send(met());
  expect(await group()).toMatchObject({ status: "open" });
});

test("a group shows its message, releases and users, and a sample its visitor and request", async () => {
  const server = startTeam().start();
  const tags = { app: "api", release: "2.4.1", user: { id: 7 }, requestId: "r-1" };
  await server.send({ ...met(tags), message: "payment failed" }, met({ app: "api", user: "ann" }));
  const [summary] = await server.groups();
  expect(summary).toMatchObject({
    ...{ app: "api", environment: "", message: "payment failed", logger: "client.app" },
    ...{ releaseNames: ["2.4.1"], users: ['{"id":7}', "ann"] },
  });
  expect((await server.group(summary.id)).samples).toMatchObject([
    { visitor: ["user", "ann"], user: ["user", "ann"] },
    { visitor: ["user.id", "7"], requestId: "r-1" },
  ]);
});
