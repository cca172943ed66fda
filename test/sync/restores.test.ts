// resync("merge"), after the server was restored from a backup.
import { describe, expect, it } from "vitest";
import {
  backUp,
  beforeNextPush,
  compactServer,
  loseReplyTo,
  restoreAfter,
  syncAll,
} from "./devices.mjs";

describe.each([
  ["two histories", []],
  ["two states", ["one", "other"]],
  ["a history and a state", ["other"]],
  ["a state and a history", ["one"]],
])("a merge of %s", (_, compacted) => {
  it("applies what was lost once, and overwrites nothing newer", async () => {
    const state = { count: 0, list: [], gone: 1, title: "" };
    const { one, other } = await restoreAfter(state, compacted, async ({ one, other }) => {
      one.increment("count");
      one.push("list", "lost");
      one.delete("gone");
      one.set("title", "Lost");
      await syncAll(one, other);
    });
    await one.resync("merge");
    one.set("title", "Newer");
    await one.sync();
    await other.resync("merge");
    expect(other.get([])).toEqual({ count: 1, list: ["lost"], title: "Newer" });
  });

  it("counts a write once when both merge together, and one never had its reply", async () => {
    const { one, other } = await restoreAfter(
      { list: [] },
      compacted,
      async ({ host, one, other }) => {
        await loseReplyTo(host, one, () => one.push("list", "order"));
        await other.sync();
      },
    );
    await Promise.all([one.resync("merge"), other.resync("merge")]);
    await syncAll(one, other);
    expect(one.get("list")).toEqual(["order"]);
  });

  it("adds an item once when one merges between the other's download and its push", async () => {
    const { host, one, other } = await restoreAfter(
      { list: [] },
      compacted,
      async ({ one, other }) => {
        one.push("list", "order");
        await syncAll(one, other);
      },
    );
    beforeNextPush(host, () => one.resync("merge"));
    await other.resync("merge");
    await syncAll(one, other);
    expect([one.get("list"), one.conflicts, other.conflicts]).toEqual([["order"], [], []]);
  });

  it.each(["before", "during"])(
    "keeps an item removed, if a copy that has it merges %s",
    async (when) => {
      const { host, one, other } = await restoreAfter(
        { list: [] },
        compacted,
        async ({ one, other }) => {
          one.push("list", "order");
          await syncAll(one, other);
          other.delete(["list", 0]);
          await other.sync();
        },
      );
      if (when === "before") await one.resync("merge");
      else beforeNextPush(host, () => one.resync("merge"));
      await other.resync("merge");
      await syncAll(one, other);
      expect(one.get("list")).toEqual([]);
    },
  );
});

it("finishes a merge that was cut short, though the server has compacted since", async () => {
  const notes = Array.from({ length: 8 }, (_, index) => `${index}`.repeat(100_000));
  const { host, storage, one } = await restoreAfter({ notes: [] }, ["one"], async ({ one }) => {
    for (const note of notes) one.push("notes", note);
    await one.sync();
  });
  let merging;
  await loseReplyTo(host, one, () => (merging = one.resync("merge").catch(({ code }) => code)));
  expect(await merging).toBe("offline");
  await one.close();
  const witness = await host.open();
  await witness.sync();
  expect(witness.get("notes").length).toBeLessThan(notes.length);
  await compactServer(host);

  await (await host.open({ storage })).resync("merge");
  await witness.sync();
  expect(witness.get("notes")).toEqual(notes);
});

it("tells of a merge's conflict whose reply was lost", async () => {
  const { host, one } = await restoreAfter({ title: "" }, ["one"], async ({ one }) => {
    one.set("title", "Lost");
    await one.sync();
  });
  const newcomer = await host.open();
  newcomer.set("title", "Newer");
  await newcomer.sync();
  let merging;
  await loseReplyTo(host, one, () => (merging = one.resync("merge").catch(({ code }) => code)));
  expect(await merging).toBe("offline");
  one.device.isOnline = true;
  await one.resync("merge");
  expect(one.get("title")).toBe("Newer");
  expect(one.conflicts).toMatchObject([{ operations: [{ value: "Lost" }] }]);
});

it("restores a write once when a second restore has lost its merge", async () => {
  const { host, one, other } = await restoreAfter({ list: [] }, ["one"], async ({ one, other }) => {
    one.push("list", "order");
    await syncAll(one, other);
  });
  const backup = await backUp(host);
  await one.resync("merge");
  await host.replace({ storage: backup });
  await other.resync("merge");
  await one.resync("merge");
  expect(one.get("list")).toEqual(["order"]);
});

it("says diverged again after a merge was cut off, so that a status handler retries", async () => {
  const { host, one } = await restoreAfter({ title: "" }, [], async ({ one }) => {
    one.set("title", "Lost");
    await one.sync();
  });
  let failures = 0;
  host.intercept = async (request, forward) => {
    const { cursor } = await request.clone().json();
    const fails = cursor.position === 0 && failures++ === 0;
    return fails ? new Response("Bad gateway", { status: 502 }) : forward();
  };
  let isMerging = false;
  one.on("status", async ({ error }) => {
    if (error?.code !== "diverged" || isMerging) return;
    isMerging = true;
    await one.resync("merge").catch(() => {});
    isMerging = false;
  });
  await expect(one.sync()).rejects.toMatchObject({ code: "diverged" });
  await expect.poll(() => one.status.state, { timeout: 10_000 }).toBe("synced");
});
