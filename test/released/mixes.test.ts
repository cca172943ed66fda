// While a dict uses only released calls, released and new clients and servers work in any mix.
import { describe, expect, it } from "vitest";
import { releases } from "../../scripts/released.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, mixesOf, openIn, startServer, syncAll, writeEveryKind } from "./builds.mjs";

const names = Object.keys(builds);
const mixes = mixesOf({ server: names, one: names, other: names });

async function start(mix, { rules, ...options } = {}) {
  const folder = scratchFolder();
  const { url, replace } = await startServer(builds[mix.server], folder, {
    rules,
    authorize: () => "ada",
  });
  const open = (name) => openIn(builds[name], scratchFolder(), { url, ...options });
  return { one: await open(mix.one), other: await open(mix.other), open, folder, replace };
}

describe.each(mixes)("clients $one and $other, with the server $server", (mix) => {
  it("exchange every kind of write and value, live", async () => {
    const { one, other } = await start(mix, { live: true });
    const expected = { one: writeEveryKind(one, "one"), other: writeEveryKind(other, "other") };
    await expect.poll(() => [one.get([]), other.get([])]).toEqual([expected, expected]);
    await syncAll(one, other);
    expect([one.get([]), other.get([])]).toEqual([expected, expected]);
    expect(new Set((await other.history()).map(({ user }) => user))).toEqual(new Set(["ada"]));
    expect([...one.errors, ...other.errors]).toEqual([]);
  });

  it("settle concurrent writes, defaults and a conflict alike", async () => {
    const { one, other } = await start(mix, { initial: { tasks: [], count: 0 } });
    for (const title of ["a", "b", "c"]) one.push("tasks", { title });
    await syncAll(one, other);
    const conflicts = [];
    other.on("conflict", ({ operations }) => conflicts.push(operations[0].value));
    other.link.isOnline = false;
    other.set(["tasks", 0, "title"], "too late");
    other.set(["tasks", 2, "title"], "edited");
    other.increment("count");
    one.delete(["tasks", 0]);
    one.increment("count");
    await one.sync();
    other.link.isOnline = true;
    await syncAll(other, one);

    const expected = { tasks: [{ title: "b" }, { title: "edited" }], count: 2 };
    expect([one.get([]), other.get([])]).toEqual([expected, expected]);
    expect(conflicts).toEqual(["too late"]);
  });

  it("agree on an undo that meets the other's writes", async () => {
    const { one, other, open } = await start(mix);
    one.set("project", { notes: ["first"] });
    await syncAll(one, other);
    other.link.isOnline = false;
    other.delete("project");
    other.undo();
    one.push(["project", "notes"], "second");
    await one.sync();
    other.link.isOnline = true;
    const fresh = await open("465c936");
    await syncAll(other, one, fresh);

    expect([other.get([]), fresh.get([])]).toEqual([one.get([]), one.get([])]);
    expect(one.get(["project", "notes"])).toContain("first");
  });

  it("hear of a rejection, and go on", async () => {
    const rules = { validate: (_entry, { get }) => get("secret") === undefined || "no secrets" };
    const { one, other } = await start(mix, { rules });
    one.set("secret", 1);
    one.set("public", 2);
    await syncAll(one, other);
    expect(one.rejected).toMatchObject([{ reason: "no secrets", operations: [{ value: 1 }] }]);
    expect([one.get([]), other.get([])]).toEqual([{ public: 2 }, { public: 2 }]);
  });

  it("go on when the server is swapped for each other build, and back", async () => {
    const { one, other, replace } = await start(mix, { initial: { count: 0 } });
    for (const name of [...names.filter((name) => name !== mix.server), mix.server]) {
      one.increment("count");
      await syncAll(one, other);
      other.increment("count");
      await replace(builds[name]);
      await syncAll(other, one);
    }
    expect([one.get("count"), other.get("count")]).toEqual([2 * names.length, 2 * names.length]);
  });
});

it.each(mixesOf({ server: names, other: names }))(
  "a client $other catches up from a long snapshot of the server $server, with a write pending",
  async (mix) => {
    const { one, other, folder } = await start({ ...mix, one: mix.server });
    other.link.isOnline = false;
    other.set("pending", true);
    const expected = {
      one: writeEveryKind(one, "one"),
      long: "é".repeat(2_500_000),
      pending: true,
    };
    one.set("long", expected.long);
    await one.sync();
    await (await openIn(builds[mix.server], folder)).compact();
    other.link.isOnline = true;
    await syncAll(other, one);
    expect([one.get([]), other.get([])]).toEqual([expected, expected]);
  },
);

const sharings = releases.flatMap((release) => names.map((server) => [release, server]));

it.each(sharings)("shares one local copy with %s, and the server %s", async (release, server) => {
  const { url } = await startServer(builds[server], scratchFolder());
  const folder = scratchFolder();
  const old = await openIn(builds[release], folder, { url, live: true });
  const current = await openIn(builds.today, folder, { url, live: true });
  const expected = { old: writeEveryKind(old, "old"), current: writeEveryKind(current, "current") };
  await Promise.all([old.sync(), current.sync()]);
  await current.compact();
  await expect.poll(() => [old.get([]), current.get([])]).toEqual([expected, expected]);
  expect((await openIn(builds[release], folder, { url })).get([])).toEqual(expected);
});
