import { openFollowedDict, repairDict } from "@daybook/dict";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { startSyncServer } from "../support/sync.mjs";
import { alias, extentOf, record, startServer, upTo, write } from "./support.mjs";

const marks = (dict, values) => values.map((value) => `${dict}:${value}`);

describe("what a follower is told", () => {
  it("is each entry that took effect, with its user and the states around it", async () => {
    const validate = (_entry, { get }) => get("n") !== 13;
    const host = await startSyncServer({ authorize: () => "ada", rules: { validate } });
    const told = [];
    host.server.follow("audit", async ({ dict, entry, version, get, before }) => {
      await new Promise(setImmediate);
      told.push([dict, entry.user, entry.operations[0].op, version, before([]), get([])]);
    });
    const [one, other] = [await host.open(), await host.open()];
    one.set("n", 1);
    await one.sync();
    await other.sync();
    one.set("n", 13);
    await one.sync().catch(() => {});
    one.delete("n");
    await one.sync();
    other.increment("n", 5);
    other.set("due", new Date(0));
    await other.sync();
    expect([one.rejected.length, other.conflicts.length]).toEqual([1, 1]);
    const upgraded = await host.open({ version: 2, migrations: { 2: ({ due }) => ({ at: due }) } });
    await upgraded.sync();

    await expect
      .poll(() => told)
      .toEqual([
        ["test", "ada", "set", 1, {}, { n: 1 }],
        ["test", "ada", "delete", 1, { n: 1 }, {}],
        ["test", "ada", "set", 1, {}, { due: new Date(0) }],
        ["test", "ada", "migrate", 2, { due: new Date(0) }, { at: new Date(0) }],
      ]);
  });

  it("starts at the call for a new name, in dicts that are open and idle alike", async () => {
    const server = startServer();
    await write(server, "idle", 1, 2);
    const open = await server.dicts.open("open");
    open.set("n", 1);
    await open.flush();
    const { seen } = record(server);
    open.set("n", 2);
    await open.flush();
    await write(server, "idle", 3);
    await write(server, "new", 1);
    await expect.poll(() => seen.toSorted()).toEqual(["idle:3", "new:1", "open:2"]);
  });

  it("includes what openDict writes to the same storage", async () => {
    const server = startServer();
    const { seen } = record(server);
    await write(server, "other", 1);
    const dict = await openFollowedDict(alias(server.storage), "direct");
    dict.set("n", 1);
    await dict.close();
    await expect.poll(() => seen.toSorted()).toEqual(["direct:1", "other:1"]);
  });

  it("includes an unannounced writer's entries once the dict is written to again", async () => {
    const server = startServer();
    const { seen } = record(server);
    await write(server, "test", 1);
    const unannounced = await openTestDict({ storage: server.storage });
    unannounced.set("n", 2);
    await unannounced.flush();
    await write(server, "test", 3);
    await expect.poll(() => seen).toEqual(marks("test", [1, 2, 3]));
  });

  it("starts over in a dict that was removed and made again", async () => {
    const server = startServer();
    const { seen } = record(server);
    await write(server, "a", 1, 2, 3);
    await expect.poll(() => seen.length).toBe(3);
    await server.storage.remove("a");
    await write(server, "a", 4);
    await expect.poll(() => seen).toEqual(marks("a", [1, 2, 3, 4]));
  });

  it("includes new entries at positions that a restore has taken back", async () => {
    const server = startServer();
    await write(server, "a", 1);
    const { id, lines } = await server.storage.open("a").read(0);
    const first = record(server);
    await write(server, "a", 2, 3);
    await expect.poll(() => first.seen.length).toBe(2);
    await first.stop();
    await server.storage.remove("a");
    await server.storage.open("a").create({ id, position: 0 });
    await server.storage.open("a").append(lines);
    await write(server, "a", 4, 5, 6);
    const { seen } = record(server);
    await expect.poll(() => seen).toEqual(marks("a", [4, 5, 6]));
  });
});

describe("a follower's place", () => {
  it("outlasts its server, and only the dicts written to since are opened", async () => {
    const storage = alias(memoryStorage());
    const first = startServer({ storage });
    const earlier = record(first);
    for (const index of upTo(200)) await write(first, `dict ${index}`, 1);
    await expect.poll(() => earlier.seen.length).toBe(200);
    await first.close();
    await write(startServer({ storage }), "dict 7", 2, 3);

    storage.opened.length = 0;
    const { seen, stop } = record(startServer({ storage: { ...storage, list: undefined } }));
    await expect.poll(() => seen).toEqual(marks("dict 7", [2, 3]));
    await stop();
    expect(storage.opened.filter((name) => name.includes("dict"))).toEqual([
      "dict 7",
      "daybook:places:dict 7",
    ]);
  });

  it("is kept inside a line that holds a burst of entries", async () => {
    const server = startServer();
    const first = record(server, "recorder", ({ get }) => void (get("n") === 1500 && first.stop()));
    const dict = await server.dicts.open("a");
    for (const value of upTo(3000)) dict.set("n", value);
    await dict.close();
    expect((await extentOf(server.storage, "a")).end).toBeLessThan(300);
    await expect.poll(() => first.seen.length).toBe(1500);
    const { seen } = record(server);
    await expect.poll(() => seen.length).toBe(1500);
    expect([...first.seen, ...seen]).toEqual(marks("a", upTo(3000)));
  });

  it("leads to an append whose writer died before it could tell of its end", async () => {
    const server = startServer();
    const { seen } = record(server);
    await write(server, "first", 1);
    const dying = alias(server.storage, (name, log) => ({
      append: (lines, condition) =>
        name === "daybook:notices"
          ? log.append(lines.filter((line) => !line.includes("hasEnded")))
          : log.append(lines, condition),
    }));
    await write(startServer({ storage: dying }), "a", 1);
    await expect.poll(() => seen.toSorted()).toEqual(["a:1", "first:1"]);
  });

  it("is never passed by a write that could not be announced", async () => {
    let isDown = false;
    const storage = alias(memoryStorage(), (name, log) => ({
      append: (...batch) =>
        isDown && name !== "a" ? Promise.reject(new Error("down")) : log.append(...batch),
    }));
    const server = startServer({ storage });
    const dict = await server.dicts.open("a");
    dict.on("error", () => {});
    isDown = true;
    const { seen } = record(server);
    dict.set("n", 1);
    await expect(dict.flush()).rejects.toThrow("down");
    isDown = false;
    await expect.poll(() => seen).toEqual(["a:1"]);
  });

  it("lets notices go once every follower has read them", async () => {
    const server = startServer();
    const quick = record(server, "quick");
    await record(server, "away").stop();
    await write(server, "a", ...upTo(600));
    await expect.poll(() => quick.seen.length).toBe(600);
    await quick.stop();
    expect((await extentOf(server.storage, "daybook:notices")).start).toBe(0);
    const away = record(server, "away");
    await expect.poll(() => away.seen.length).toBe(600);
    await away.stop();
    expect((await extentOf(server.storage, "daybook:notices")).start).toBeGreaterThan(1000);
  });

  it("stays among the same entries when a repair moves them", async () => {
    const server = startServer();
    await write(server, "a", 1, 2);
    const first = record(server);
    await write(server, "a", 3);
    await expect.poll(() => first.seen).toEqual(["a:3"]);
    await first.stop();
    await write(server, "a", 4);
    await server.storage.open("a").append(["damaged"]);
    expect((await repairDict(server.storage, "a")).damage.length).toBe(1);
    await write(server, "a", 5);
    const { seen } = record(server);
    await expect.poll(() => seen).toEqual(["a:4", "a:5"]);
    expect(server.faults()).toEqual([]);
  });

  it("starts at the present once a damaged list of followers is removed, as its error says", async () => {
    const server = startServer();
    await record(server, "other").stop();
    await record(server).stop();
    await write(server, "a", 1);
    await server.storage.open("daybook:followers").append(["damaged"]);
    await expect(write(server, "b", 1)).rejects.toThrow("it is damaged. Restore that log");
    await server.storage.remove("daybook:followers");
    const { seen } = record(server);
    await write(server, "a", 2);
    await expect.poll(() => seen).toEqual(["a:2"]);
  });

  it("gets past a damaged notice, which it reports", async () => {
    const server = startServer();
    const { seen } = record(server);
    await write(server, "a", 1);
    await server.storage.open("daybook:notices").append(['{"dict":']);
    await write(server, "b", 1);
    await expect.poll(() => seen.toSorted()).toEqual(["a:1", "b:1"]);
    expect(server.faults()).toEqual([expect.stringContaining("a damaged notice at line")]);
  });
});

describe("a function that fails", () => {
  it("is reported and tried again, and holds up only that dict", async () => {
    const server = startServer();
    let tries = 0;
    const { seen } = record(server, "mailer", ({ dict, get }) => {
      if (dict === "a" && get("n") === 2 && (++tries < 2 || !seen.includes("b:2"))) {
        throw new Error("no mail server");
      }
    });
    await write(server, "a", 1, 2, 3);
    await expect.poll(() => tries).toBeGreaterThan(0);
    await write(server, "b", 1, 2);
    await expect.poll(() => seen).toEqual(["a:1", "b:1", "b:2", "a:2", "a:3"]);
    expect(server.faults()).toEqual([
      expect.stringMatching(/^Follower "mailer" failed in dict "a".* entry \S+:2: no mail server$/),
    ]);
  });

  it("in many dicts leaves room for the others, shows in the metrics, and is taken up after a restart", async () => {
    const server = startServer();
    const first = record(server, "mailer", ({ dict }) => dict === "good" || Promise.reject("no"));
    for (const index of upTo(100)) await write(server, `bad ${index}`, 1);
    await write(server, "good", 1);
    await expect.poll(() => first.seen).toEqual(["good:1"]);
    const metrics = async () =>
      (await server.fetch(new Request("http://localhost/metrics"))).text();
    await expect.poll(metrics).toContain('daybook_follower_waiting_dicts{follower="mailer"} 100\n');
    expect(await metrics()).toContain('daybook_follower_entries_total{follower="mailer"} 1\n');
    expect(await metrics()).toMatch(/daybook_follower_failures_total\{follower="mailer"\} \d{3}/);
    await server.close();
    const { seen } = record(startServer({ storage: server.storage }), "mailer");
    await expect.poll(() => new Set(seen).size).toBe(100);
  });
});

describe("two servers", () => {
  it("run a follower one at a time, and hand over without a repeat", async () => {
    const one = startServer();
    const other = startServer({ storage: alias(one.storage) });
    let finish;
    const first = record(one, "mailer", ({ get }) => {
      return get("n") === 2 && new Promise((resolve) => (finish = resolve));
    });
    await write(one, "a", 1);
    await expect.poll(() => first.seen).toEqual(["a:1"]);
    const second = record(other, "mailer");
    await write(other, "a", 2, 3);
    await expect.poll(() => finish).toBeDefined();
    const stopped = first.stop();
    await write(other, "b", 1);
    expect(second.seen).toEqual([]);
    finish();
    await stopped;
    await expect.poll(() => second.seen.toSorted()).toEqual(["a:3", "b:1"]);
    expect(first.seen).toEqual(["a:1", "a:2"]);
  });

  it("do not overlap after one was frozen for longer than its lock lasts", async () => {
    const held = new AbortController();
    const storage = alias(memoryStorage(), (_name, log) => ({
      async tryLock() {
        const lock = held.signal.aborted ? undefined : await log.tryLock();
        return lock && { ...lock, signal: held.signal };
      },
    }));
    const server = startServer({ storage });
    await record(server).stop();
    for (const name of ["a", "b", "c"]) await write(server, name, 1);
    const { seen, stop } = record(server, "recorder", () => {
      setTimeout(() => held.abort(), 100);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600);
    });
    await expect.poll(() => held.signal.aborted).toBe(true);
    await stop();
    expect(seen.length).toBe(1);
  });

  it("both stop at unfollow, after which the name starts at the present", async () => {
    const one = startServer();
    const other = startServer({ storage: alias(one.storage) });
    const first = record(one, "mailer", ({ get }) => get("n") === 1 || Promise.reject("no"));
    await write(one, "a", 1, 2);
    await expect.poll(() => first.seen).toEqual(["a:1"]);
    await other.unfollow("mailer");
    await expect.poll(one.faults).toContainEqual(expect.stringContaining("has forgotten it"));
    await write(one, "a", 3);
    const { seen } = record(other, "mailer");
    await write(other, "a", 4);
    await expect.poll(() => seen).toEqual(["a:4"]);
  });
});

describe("retain", () => {
  async function push(client, values) {
    for (const value of values) {
      client.set("n", value);
      await client.sync();
    }
  }

  it("keeps what a stopped follower has yet to see, and no more", async () => {
    const host = await startSyncServer({ rules: { retain: 5 } });
    const client = await host.open();
    const first = record(host.server);
    await push(client, upTo(3));
    await expect.poll(() => first.seen.length).toBe(3);
    await host.replace();
    await push(client, upTo(40, 4));
    const newcomer = await host.open();
    await newcomer.sync();
    expect((await newcomer.history()).length).toBe(40);

    const { seen, stop } = record(host.server);
    await expect.poll(() => seen).toEqual(marks("test", upTo(40, 4)));
    await stop();
    await push(client, upTo(10, 44));
    expect((await extentOf(host.storage, "test")).start).toBeGreaterThan(38);
  });

  it("waits no more after unfollow, and neither does compact", async () => {
    const server = startServer({ rules: { retain: 5 } });
    await record(server).stop();
    await write(server, "a", ...upTo(40));
    const dict = await server.dicts.open("a");
    await dict.compact();
    expect((await dict.history()).length).toBe(40);
    await server.unfollow("recorder");
    await write(server, "a", 41);
    expect((await extentOf(server.storage, "a")).start).toBeGreaterThan(30);
    await dict.compact();
    expect(await dict.history()).toEqual([]);
  });

  it("reports entries that an unaware writer has dropped, and goes on", async () => {
    const server = startServer();
    await record(server).stop();
    await write(server, "test", 1, 2);
    await (await openTestDict({ storage: server.storage })).compact();
    await write(server, "test", 3);
    const { seen } = record(server);
    await expect.poll(() => seen).toEqual(["test:3"]);
    expect(server.faults()).toEqual([expect.stringContaining("cannot see some entries")]);
  });
});

it.each([0.5, Infinity])("a follower works with an idleTime of %d", async (idleTime) => {
  const server = startServer({ limits: { idleTime } });
  const { seen } = record(server);
  for (const value of [1, 2]) {
    await write(server, "a", value);
    await expect.poll(() => seen).toEqual(marks("a", upTo(value)));
  }
});

it("refuses a wrong call", async () => {
  const server = startServer();
  expect(() => server.follow(() => {})).toThrow("follow needs the follower's name");
  expect(() => server.follow("mailer")).toThrow("a name and a function");
  await expect(server.unfollow()).rejects.toThrow("unfollow needs the follower's name");
  await server.unfollow("unknown");
  server.follow("mailer", () => {});
  expect(() => server.follow("mailer", () => {})).toThrow("already");
  await server.close();
  expect(() => server.follow("other", () => {})).toThrow("closed");
});
