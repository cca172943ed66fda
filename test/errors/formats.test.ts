// Groups as each format stored them. Every release must pass this, with the fixtures unchanged.
// The lines of format 1 were written by e7f4467.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { range, startTeam, thrown } from "./setup.mjs";

const met = (message, tags) =>
  thrown(message, { tags: { app: "shop", environment: "production", release: "1", ...tags } });

async function openFixture(format) {
  const team = startTeam();
  const file = new URL(`fixtures/groups-format-${format}.jsonl`, import.meta.url);
  const lines = readFileSync(file, "utf8").trim().split(/\r?\n/);
  await team.storage.open(`daybook:errors:${format}`).append(lines);
  await team.pass(2 * 3600);
  const server = team.start();
  const byTitle = async () =>
    Object.fromEntries((await server.groups()).map((group) => [group.title.slice(7), group]));
  return { ...team, server, byTitle, lines: lines.map((line) => JSON.parse(line)) };
}

test.each([1, 2])("groups of format %i keep their ids, counts and statuses", async (format) => {
  const { byTitle, lines } = await openFixture(format);
  const groups = await byTitle();
  const scope = { app: "shop", environment: "production" };
  expect(groups).toMatchObject({
    "No cart": { ...scope, status: "open", events: 3, visitors: 2, releaseNames: ["1"] },
    "Status 401 on Monday": { ...scope, status: "muted", events: 1 },
    "No price": { ...scope, status: "resolved", events: 1, users: ["ann"] },
  });
  expect(new Set(Object.values(groups).map(({ id }) => id))).toEqual(
    new Set(lines.map(({ head }) => head.id)),
  );
});

test.each([1, 2])("groups of format %i go on, with what Slack has heard", async (format) => {
  const { server, byTitle, heard } = await openFixture(format);
  const late = { ...met("No price"), timestamp: "2026-02-26T12:00:00Z" };
  await server.send(met("No cart"), met("Status 401 on Friday"), late);
  expect(await heard()).toEqual([expect.stringMatching(/^Repeated 1 more time, 4 in all/)]);
  await server.send(met("No price", { release: "2" }));
  expect(await heard()).toEqual([expect.stringContaining("back after it was resolved")]);
  await server.send(...range(25).map(() => met("No cart")));
  expect(await heard()).toContainEqual(expect.stringMatching(/^Spike of 20 events/));
  expect(Object.keys(await byTitle())).toHaveLength(3);
});

test("format 2 keeps the releases that a group has seen", async () => {
  const { server, byTitle } = await openFixture(2);
  await server.send(met("No price"));
  expect((await byTitle())["No price"]).toMatchObject({ events: 2, isResolvedInNextRelease: true });
});
