// A released server groups errors, and today's goes on with the groups that it stored.
import { expect, it } from "vitest";
import { batchOf, thrown } from "../errors/setup.mjs";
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
