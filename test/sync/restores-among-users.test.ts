// resync("merge"), where the devices belong to different users.
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { readLines } from "../support/dicts.mjs";
import { startCursor, startSyncServer } from "../support/sync.mjs";
import { beforeNextPush, compactServer, syncAll } from "./devices.mjs";

const byToken = ({ headers }) => headers.get("authorization");
const ownKeyOnly = ({ operations, user }) => operations[0].path[0] === user || "Not your key.";

/** The server loses what `write` does, which both users have seen. */
async function restoreAfter(options, compacted, write) {
  const host = await startSyncServer({ authorize: byToken, ...options });
  const users = {
    alice: await host.open({ token: "alice" }),
    bob: await host.open({ token: "bob" }),
  };
  users.alice.set("alice", { title: "Old", count: 0 });
  await syncAll(users.alice, users.bob);
  const backup = memoryStorage();
  await backup.open("test").append(await readLines(host.storage));
  await write({ host, ...users });
  await syncAll(users.alice, users.bob);
  for (const name of compacted) await users[name].compact();
  await host.replace({ storage: backup });
  return { host, ...users };
}

describe.each([[[]], [["alice"]], [["bob"]], [["alice", "bob"]]])(
  "with %j compacted",
  (compacted) => {
    it.each(["a known", "a lost"])(
      "restores a write of %s writer that another user may not",
      async (kind) => {
        const rules = { validate: ownKeyOnly };
        const { alice, bob } = await restoreAfter(
          { rules },
          compacted,
          async ({ host, alice, bob }) => {
            const writer = kind === "a known" ? alice : await host.open({ token: "alice" });
            await writer.sync();
            writer.increment(["alice", "count"]);
            await writer.sync();
            bob.set("bob", "Lost");
          },
        );
        await bob.resync("merge");
        expect([bob.get("bob"), bob.rejected.length, bob.status.state]).toEqual([
          "Lost",
          1,
          "synced",
        ]);
        await alice.resync("merge");
        await bob.sync();
        expect(bob.get([])).toEqual({ alice: { title: "Old", count: 1 }, bob: "Lost" });
        expect([alice.rejected, alice.conflicts]).toEqual([[], []]);
      },
    );
  },
);

describe("a restored write that is a conflict", () => {
  const lostTitle = [{ operations: [{ value: "Lost" }] }];

  async function restoreWithConflict(compacted) {
    const users = await restoreAfter({}, compacted, ({ alice }) =>
      alice.set(["alice", "title"], "Lost"),
    );
    const carol = await users.host.open({ token: "carol" });
    await carol.sync();
    carol.set(["alice", "title"], "Newer");
    await carol.sync();
    return users;
  }

  it.each([[[]], [["alice"]], [["bob"]], [["alice", "bob"]]])(
    "is told to its restorer and its writer, with %j compacted",
    async (compacted) => {
      const { alice, bob } = await restoreWithConflict(compacted);
      for (const dict of [bob, alice]) {
        const events = [];
        dict.on("conflict", (entry) => events.push(entry));
        await dict.resync("merge");
        expect([events, dict.conflicts]).toMatchObject([lostTitle, lostTitle]);
        expect([dict.get(["alice", "title"]), dict.status.state]).toEqual(["Newer", "synced"]);
      }
    },
  );

  it("is told to its writer after the server has compacted it away", async () => {
    const { host, alice, bob } = await restoreWithConflict([]);
    await bob.resync("merge");
    await compactServer(host);
    await alice.resync("merge");
    expect(alice.conflicts).toMatchObject(lostTitle);
  });

  it.each([[[]], [["alice"]]])(
    "is not told to a bystander, with %j compacted",
    async (compacted) => {
      const { alice, bob } = await restoreWithConflict(compacted);
      await alice.resync("merge");
      await bob.resync("merge");
      expect(bob.conflicts).toEqual([]);
    },
  );
});

it("restores a refused write once, though its user has two devices", async () => {
  let second;
  const rules = { validate: ownKeyOnly };
  const { alice, bob } = await restoreAfter({ rules }, [], async ({ host, alice }) => {
    second = await host.open({ token: "alice" });
    alice.increment(["alice", "count"]);
    await syncAll(alice, second);
    alice.set(["alice", "title"], "Unknown to the second");
  });
  for (const dict of [bob, alice, second]) await dict.resync("merge");
  expect(second.get("alice")).toEqual({ title: "Unknown to the second", count: 1 });
});

describe("a user who may only read", () => {
  const authorize = (request, { action }) =>
    (action === "read" || byToken(request) === "alice") && byToken(request);
  const restore = () =>
    restoreAfter({ authorize }, [], ({ alice }) => alice.increment(["alice", "count"]));

  it("is synced after a merge, and lets the next user log in", async () => {
    const { alice, bob } = await restore();
    await bob.resync("merge");
    expect(bob.status).toEqual({ state: "synced", pending: 0 });
    bob.device.token = "carol";
    await bob.sync();
    await alice.resync("merge");
    await bob.sync();
    expect(bob.get(["alice", "count"])).toBe(1);
  });

  it("gives the merge up for the server's state", async () => {
    const { bob } = await restore();
    await bob.resync("merge");
    await bob.resync("server");
    expect(bob.get(["alice", "count"])).toBe(0);
  });
});

describe.each([
  ["another user", { authorization: "bob" }],
  ["a user without a name", {}],
])("writes that %s has only claimed to restore", (_claimant, headers) => {
  async function claimPendingWrite() {
    const host = await startSyncServer({ authorize: (request) => byToken(request) ?? true });
    const alice = await host.open({ token: "alice" });
    alice.set("first", 1);
    await alice.sync();
    alice.device.isOnline = false;
    alice.set("pending", 2);
    await alice.flush();

    const post = (route, body) =>
      host.post(`/dicts/test/${route}`, { cursor: startCursor, ...body }, headers);
    const [{ writer }] = (await post("pull")).entries;
    const mark = { writer: `${writer}-restored`, number: 1000, resumes: true, time: 0, ops: [] };
    expect((await post("push", { entries: [mark] })).status).toBe(200);
    return { host, alice, writer };
  }

  const failedPaths = ({ conflicts, rejected }) =>
    [...conflicts, ...rejected].map(({ operations }) => operations[0].path);

  it("are shown", async () => {
    const { alice } = await claimPendingWrite();
    await syncAll(alice);
    alice.set("later", 3);
    await alice.sync();
    expect(failedPaths(alice)).toEqual([["pending"], ["later"]]);
  });

  it("are shown when a snapshot hides the claim", async () => {
    const { host, alice } = await claimPendingWrite();
    await compactServer(host);
    await syncAll(alice);
    expect([alice.get([]), failedPaths(alice)]).toEqual([{ first: 1 }, [["pending"]]]);
  });

  it("are shown when a snapshot hides that they were stored as blanks", async () => {
    const { host, alice, writer } = await claimPendingWrite();
    const entry = { writer, number: 2, time: 0, ops: [{ op: "set", path: ["pending"], value: 2 }] };
    const push = { cursor: startCursor, entries: [entry] };
    const reply = await host.post("/dicts/test/push", push, { authorization: "alice" });
    expect(reply.entries.at(-1)).toMatchObject({ writer, number: 2, ops: [] });
    await compactServer(host);
    await syncAll(alice);
    expect([alice.get([]), failedPaths(alice)]).toEqual([{ first: 1 }, [["pending"]]]);
  });
});

it("makes no conflict of a default that another user has restored", async () => {
  const host = await startSyncServer({ authorize: byToken });
  const storage = memoryStorage();
  const alice = await host.open({
    token: "alice",
    storage,
    initial: { list: [] },
    isOnline: false,
  });
  await alice.flush();
  const { writer } = (await readLines(storage))
    .map((line) => JSON.parse(line))
    .find(({ ops }) => ops);
  const mark = { writer: `${writer}-restored`, number: 1000, resumes: true, time: 0, ops: [] };
  const push = { cursor: startCursor, entries: [mark] };
  expect((await host.post("/dicts/test/push", push, { authorization: "bob" })).status).toBe(200);
  await syncAll(alice);
  expect(alice.conflicts).toEqual([]);
});

it.each([1, 2])("tells a user of %i writes that another's merge marked and lost", async (count) => {
  const rules = { validate: ownKeyOnly };
  const { host, alice, bob } = await restoreAfter({ rules }, ["bob"], ({ alice }) => {
    for (let turn = 0; turn < count; turn++) alice.increment(["alice", "count"]);
  });
  beforeNextPush(host, () => bob.resync("merge"));
  await alice.resync("merge");
  expect(alice.get(["alice", "count"])).toBe(0);
  expect(alice.conflicts).toMatchObject(
    Array(count).fill({
      operations: [{ op: "increment" }],
      reason: expect.stringContaining("may be missing"),
    }),
  );
});
