// One copy, and a change of user.
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { startSyncServer } from "../support/sync.mjs";

const byToken = ({ headers }) => headers.get("authorization");
const usersOf = async (dict) => (await dict.history()).map(({ user }) => user);

it("keeps a write as the last user's if it is made while the next one's name is saved", async () => {
  const host = await startSyncServer({ authorize: byToken });
  const storage = memoryStorage();
  const open = storage.open.bind(storage);
  let race;
  storage.open = (name) => {
    const log = open(name);
    const append = log.append.bind(log);
    log.append = (lines, condition) => {
      if (lines.some((line) => line.includes('"user":"bob"'))) race?.();
      return append(lines, condition);
    };
    return log;
  };
  const dict = await host.open({ storage, token: "alice" });
  dict.set("first", 1);
  await dict.sync();
  race = () => {
    race = undefined;
    dict.set("second", 2);
  };
  dict.device.token = "bob";
  await dict.sync().catch(() => {});
  await expect(dict.sync()).rejects.toMatchObject({ code: "wrong-user" });

  dict.device.token = "alice";
  await dict.sync();
  dict.device.token = "bob";
  await dict.sync();
  dict.set("third", 3);
  await dict.sync();
  expect(await usersOf(dict)).toEqual(["alice", "alice", "bob"]);
});

describe("where anyone may read", () => {
  async function openAsAlice() {
    const authorize = (request, { action }) => action === "read" || byToken(request);
    const host = await startSyncServer({ authorize });
    const storage = memoryStorage();
    const dict = await host.open({ storage, token: "alice" });
    await dict.sync();
    dict.set("first", 1);
    await dict.sync();
    return { host, storage, dict };
  }

  it("goes on as the next user", async () => {
    const { dict } = await openAsAlice();
    dict.device.token = "bob";
    await dict.sync();
    dict.set("second", 2);
    await dict.sync();
    expect(await usersOf(dict)).toEqual(["alice", "bob"]);
  });

  it("never sends one user's offline write as another's", async () => {
    const { host, storage, dict } = await openAsAlice();
    await dict.compact();
    await dict.close();
    const later = await host.open({ storage, token: "bob", isOnline: false });
    later.set("second", 2);
    later.device.isOnline = true;
    await expect(later.sync()).rejects.toMatchObject({ code: "wrong-user" });
    later.device.token = "alice";
    await later.sync();
    expect((await usersOf(later)).at(-1)).toBe("alice");
  });
});

it.each([
  ["throws", () => JSON.parse("no token")],
  ["rejects", () => Promise.reject(new Error("The sessions are away."))],
  ["gives a user with no name", () => ({})],
])("lets a visitor read, though authorize %s when it is asked about writing", async (_, fail) => {
  const authorize = (request, { action }) => action === "read" || byToken(request) || fail();
  const host = await startSyncServer({ authorize });
  const alice = await host.open({ token: "alice" });
  alice.set("title", "Public");
  await alice.sync();
  const visitor = await host.open();
  await visitor.sync({ timeout: 5000 });
  expect(visitor.get("title")).toBe("Public");
});
