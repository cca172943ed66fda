// A restore that meets lost replies, undos and other devices' merges.
import { describe, expect, it } from "vitest";
import { collect, readLines } from "../support/dicts.mjs";
import { backUp, beforeNextPush, compactServer, loseReplyTo } from "./devices.mjs";
import { restoreAfter, syncAll, twoDevices } from "./devices.mjs";
import { Disk } from "./simulation/intent/disk.mjs";

/** The log keeps its id, so only a device that holds a lost entry can tell. */
const restoreDiskAfter = (...story) => restoreAfter(...story, { storage: new Disk() });

const loseTitle = (compacted = []) =>
  restoreDiskAfter({ title: "", list: [] }, compacted, async ({ one, other }) => {
    one.set("title", "Lost");
    await syncAll(one, other);
  });

async function writeAsNewcomer(host, write) {
  const newcomer = await host.open();
  await newcomer.sync();
  write(newcomer);
  await newcomer.sync();
  return newcomer;
}

async function mergeWithoutReply(host, dict) {
  let merging;
  await loseReplyTo(host, dict, () => (merging = dict.resync("merge").catch(({ code }) => code)));
  expect(await merging).toBe("offline");
  dict.device.isOnline = true;
}

describe("a device that has yet to learn of the restore", () => {
  /** Its requests for entries get no answer, so it has only its live connection to go by. */
  async function listenOnly() {
    const { host, one } = await twoDevices({ title: "", list: [] }, { storage: new Disk() });
    const backup = await backUp(host);
    one.set("title", "Lost");
    await one.sync();
    const live = await host.open({ live: true, token: "live" });
    await live.sync();
    const watches = [];
    let answer;
    const answered = new Promise((resolve) => (answer = resolve));
    host.intercept = async (request, forward) => {
      if (request.headers.get("authorization") !== "live") return forward();
      await (request.url.endsWith("watch") ? watches.push(performance.now()) : answered);
      return forward();
    };
    await host.replace({ storage: backup });
    return { host, live, watches, answer };
  }

  it("asks for news at a pace, though the server answers at once", async () => {
    const { watches, answer } = await listenOnly();
    await expect.poll(() => watches.length).toBeGreaterThanOrEqual(4);
    answer();
    // A slow machine only lengthens this.
    expect(watches[3] - watches[0]).toBeGreaterThan(1000);
  });

  it("takes no entries from a log that has grown to its own length", async () => {
    const { host, live, watches, answer } = await listenOnly();
    const newcomer = await writeAsNewcomer(host, (dict) => dict.push("list", "first"));
    const asked = watches.length;
    await expect.poll(() => watches.length).toBeGreaterThan(asked + 1);
    newcomer.push("list", "second");
    await newcomer.sync();
    await expect.poll(() => watches.length).toBeGreaterThan(asked + 2);
    answer();
    await expect.poll(() => live.status.error?.code).toBe("diverged");
    expect(live.get([])).toEqual({ title: "Lost", list: [] });
  });

  it("takes no reply that was meant for a merge's download", async () => {
    const { host, one, other } = await loseTitle();
    await writeAsNewcomer(host, (dict) => ["a", "b", "c"].forEach((at) => dict.push("list", at)));
    const replies = [];
    host.intercept = async (_request, forward) => {
      const reply = await forward();
      replies.push(await reply.clone().json());
      return reply;
    };
    await other.resync("merge");
    host.intercept = () => {
      host.intercept = (_request, forward) => forward();
      return Response.json(replies[0]);
    };
    await one.sync().catch(() => {});
    await expect(one.sync()).rejects.toMatchObject({ code: "diverged" });
    expect(one.get([])).toEqual({ title: "Lost", list: [] });
  });
});

it("does not undo past a write that another device has restored", async () => {
  const { host, one, other } = await twoDevices({ title: "", list: [] }, { storage: new Disk() });
  one.set("title", "Kept");
  await one.sync();
  const backup = await backUp(host);
  await loseReplyTo(host, one, () => one.push("list", "order"));
  await other.sync();
  await host.replace({ storage: backup });
  beforeNextPush(host, () => other.resync("merge"));
  await syncAll(one);
  const conflicts = collect(one, "conflict");
  expect(one.undo()).toBe(false);
  await syncAll(one, other);
  expect(other.get([])).toEqual({ title: "Kept", list: ["order"] });
  expect(conflicts).toHaveLength(1);
});

describe.each([
  ["alone", (dict) => dict.delete(["list", 0])],
  ["with another write", (dict) => dict.transact(() => [dict.pop("list"), dict.pop("tags", "a")])],
])("an item that was removed %s, and put back by an undo", (_, remove) => {
  it.each(["before", "during"])("is not doubled if it is edited %s the merge", async (when) => {
    const state = { list: [{ title: "" }], tags: new Set(["a"]) };
    const { host, one } = await restoreDiskAfter(state, [], async ({ one }) => {
      remove(one);
      await one.sync();
      one.undo();
      await one.sync();
    });
    const edit = () => writeAsNewcomer(host, (dict) => dict.set(["list", 0, "title"], "Newer"));
    if (when === "before") await edit();
    else beforeNextPush(host, edit);
    await one.resync("merge");
    expect(one.get([])).toEqual({ list: [{ title: "Newer" }], tags: new Set(["a"]) });
  });
});

it("does not double an item that an undo puts back while a merge is on its way", async () => {
  const { host, one, other } = await restoreDiskAfter(
    { list: [] },
    ["one"],
    async ({ one, other }) => {
      one.push("list", "order");
      await syncAll(one, other);
      other.pop("list");
      await other.sync();
    },
  );
  await other.resync("server");
  beforeNextPush(host, async () => {
    other.undo();
    await other.sync();
  });
  await one.resync("merge");
  await syncAll(one, other);
  expect(one.get("list")).toEqual(["order"]);
});

it("keeps a write that failed before the restore, and applied after it", async () => {
  const state = { tasks: [{ title: "" }], log: [] };
  const { one, other } = await restoreDiskAfter(state, ["other"], async ({ host, one, other }) => {
    other.pop("tasks");
    await other.sync();
    await loseReplyTo(host, one, () =>
      one.transact(() => [one.set(["tasks", 0, "title"], "Edited"), one.push("log", "edited")]),
    );
    await other.sync();
    expect(other.get([])).toEqual({ tasks: [], log: [] });
  });
  await one.sync();
  await other.resync("merge");
  await syncAll(one, other);
  expect(one.get([])).toEqual({ tasks: [{ title: "Edited" }], log: ["edited"] });
});

it("finishes a merge whose marks alone were stored, and then compacted", async () => {
  const { host, one } = await loseTitle(["one"]);
  host.intercept = async (request, forward) => {
    if (!request.url.endsWith("push")) return forward();
    const body = await request.json();
    const entries = body.entries.filter(({ ops }) => ops.length === 0);
    await host.server.fetch(
      new Request(request.url, { method: "POST", body: JSON.stringify({ ...body, entries }) }),
    );
    return new Response("Lost", { status: 502 });
  };
  await expect(one.resync("merge")).rejects.toMatchObject({ code: "offline" });
  host.intercept = (_request, forward) => forward();
  expect((await readLines(host.storage)).join()).toContain("-restored");
  await compactServer(host);
  await one.resync("merge");
  expect([one.get("title"), one.conflicts]).toEqual(["Lost", []]);
});

it.each([[["one"]], [["one", "other"]]])(
  "tells of a merge's conflict whose reply was lost, though another has merged since (%j)",
  async (compacted) => {
    const { host, one, other } = await loseTitle(compacted);
    await writeAsNewcomer(host, (dict) => dict.set("title", "Newer"));
    await mergeWithoutReply(host, one);
    await other.resync("merge");
    await one.resync("merge");
    expect(one.get("title")).toBe("Newer");
    expect(one.conflicts.flatMap(({ operations }) => operations)).toContainEqual(
      expect.objectContaining({ value: "Lost" }),
    );
  },
);

describe("a merge that meets another device's migration", () => {
  const second = { version: 2, migrations: { 2: (state) => ({ ...state, theme: "light" }) } };
  const rows = (...titles) => titles.map((title) => ({ title }));
  const loseEdit = () =>
    restoreDiskAfter({ rows: rows("", "") }, ["one"], async ({ one }) => {
      one.set(["rows", 0, "title"], "Lost");
      await one.sync();
    });

  it("does not give that device's edit of one of equal items to the next", async () => {
    const { host, storage, one } = await loseEdit();
    await one.close();
    const newcomer = await host.open(second);
    await newcomer.sync();
    newcomer.device.isOnline = false;
    newcomer.set(["rows", 0, "title"], "Newer");
    await (await host.open({ storage, ...second })).resync("merge");
    await syncAll(newcomer);
    expect(newcomer.get("rows")).toEqual(rows("Lost", ""));
    expect(newcomer.conflicts).toMatchObject([{ operations: [{ value: "Newer" }] }]);
  });

  it("tells an older app to upgrade, and is finished by the newer one", async () => {
    const { host, storage, one } = await loseEdit();
    beforeNextPush(host, async () => (await host.open(second)).sync());
    await expect(one.resync("merge")).rejects.toMatchObject({ code: "outdated" });
    await one.close();
    const upgraded = await host.open({ storage, ...second });
    await upgraded.resync("merge");
    expect([upgraded.get("rows"), upgraded.conflicts]).toEqual([rows("Lost", ""), []]);
  });
});

it("does not undo a removal that the server lost, while the item is there", async () => {
  const { one } = await restoreDiskAfter({ list: ["order"] }, [], async ({ one }) => {
    one.pop("list");
    await one.sync();
  });
  await one.resync("server");
  const conflicts = collect(one, "conflict");
  expect([one.undo(), one.get("list"), conflicts.length]).toEqual([false, ["order"], 1]);
});

it("does not undo a lost removal either, when the undo also sets a value beside the array", async () => {
  const state = { order: { lines: ["tea"], note: "" } };
  const { one } = await restoreDiskAfter(state, [], async ({ one }) => {
    one.transact(() => {
      one.pop(["order", "lines"]);
      one.set(["order", "note"], "");
    });
    await one.sync();
  });
  await one.resync("server");
  expect([one.undo(), one.get([])]).toEqual([false, state]);
});
