// One build migrates, or leaves a migration half done, and another goes on from there.
import { describe, expect, it } from "vitest";
import { first, second, third } from "../support/reports-app.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, format2Builds, mixesOf, openIn, startServer, syncAll } from "./builds.mjs";

const report = (id, title = id, tags = []) => ({ id, title, tags });
const named = (id, name = id, tags = []) => ({ id, name, tags });

/** A server with two reports. `reopen` ends the one device's app, and starts another on its copy. */
async function start(serverName, deviceName) {
  const [serverFolder, folder] = [scratchFolder(), scratchFolder()];
  const { url, replace } = await startServer(builds[serverName], serverFolder);
  let device;
  async function reopen(name, app) {
    await device?.close();
    device = await openIn(builds[name], folder, { url, isOnline: false, ...app });
    return device;
  }
  async function synced(name, app) {
    const dict = await openIn(builds[name], scratchFolder(), { url, ...app });
    await dict.sync();
    return dict;
  }
  const old = await reopen(deviceName, { ...first, isOnline: true });
  old.push("reports", report("a"));
  old.push("reports", report("b"));
  await old.sync();
  old.link.isOnline = false;
  return { old, reopen, synced, replace, serverFolder };
}

function writeInFirstShape(dict) {
  dict.set(["reports", 0, "title"], "Edited");
  dict.push(["reports", 1, "tags"], "old");
  dict.push("reports", report("c"));
  dict.increment("visits");
}

async function expectAllReach(expected, dicts) {
  for (const dict of dicts) dict.link.isOnline = true;
  await syncAll(...dicts);
  for (const dict of dicts) {
    expect(dict.get([])).toEqual(expected);
    expect([dict.status.pending, dict.conflicts, dict.rejected]).toEqual([0, [], []]);
  }
}

describe.each(["whole", "compacted"])("what e7f4467 left %s", (kind) => {
  const { e7f4467: released, today } = builds;
  const leave = (dict) => (kind === "compacted" ? dict.compact() : dict.flush());

  it("opens as a migrated dict, with its past, and migrates again", async () => {
    const folder = scratchFolder();
    const old = await openIn(released, folder, first);
    for (const id of ["a", "b"]) old.push("reports", report(id));
    old.move("reports", 1, 0);
    await old.close();
    const migrated = await openIn(released, folder, second);
    await leave(migrated);
    migrated.update(["reports", "a"], (copy) => void copy.tags.push("new"));
    await migrated.flush();
    const [state, history] = [migrated.get([]), await migrated.history()];
    await migrated.close();

    const dict = await openIn(today, folder, second);
    expect(dict.get([])).toEqual(state);
    expect(await dict.history()).toMatchObject(history);
    await dict.close();
    const { reports } = (await openIn(today, folder, third)).get([]);
    expect(reports).toEqual({ a: named("a", "a", ["new"]), b: named("b") });
  });

  it("opens as an outdated app's held writes, which arrive after the upgrade", async () => {
    const { old, reopen, synced, replace, serverFolder } = await start("e7f4467", "e7f4467");
    const other = await synced("e7f4467", second);
    old.increment("visits");
    old.link.isOnline = true;
    await expect(old.sync()).rejects.toMatchObject({ code: "outdated" });
    writeInFirstShape(old);
    await leave(old);
    await leave(await openIn(released, serverFolder, second));
    const state = old.get([]);
    await replace(today);

    const outdated = await reopen("today", first);
    expect([outdated.get([]), outdated.status.pending]).toEqual([state, 5]);
    const reports = { a: report("a", "Edited"), b: report("b", "b", ["old"]), c: report("c") };
    const upgraded = await reopen("today", second);
    await expectAllReach({ reports, visits: 2 }, [upgraded, other, await synced("today", second)]);
  });

  it.each(["nothing", "an old write", "another migration"])(
    "opens as writes on top of an unsent migration, which meets %s",
    async (news) => {
      const { old, reopen, synced, replace } = await start("e7f4467", "e7f4467");
      writeInFirstShape(old);
      const offline = await reopen("e7f4467", second);
      offline.push(["reports", "b", "tags"], "new");
      offline.set(["reports", "c", "title"], "Mine");
      offline.set(["reports", "d"], report("d"));
      offline.increment("visits");
      await leave(offline);
      const state = offline.get([]);
      const other = await synced("e7f4467", news === "another migration" ? second : first);
      if (news !== "nothing") other.increment("visits", 10);
      await other.sync();
      await replace(today);

      const dict = await reopen("today", second);
      expect(dict.get([])).toEqual(state);
      dict.link.isOnline = true;
      await dict.sync();
      const expected = { ...state, visits: news === "nothing" ? 2 : 12 };
      await expectAllReach(expected, [dict, await synced("e7f4467", second)]);
    },
  );
});

it.each(["whole", "compacted"])(
  "e7f4467 goes on, after a rollback, from the migrations that today's build left %s",
  async (kind) => {
    const { old, reopen, synced, replace, serverFolder } = await start("today", "today");
    writeInFirstShape(old);
    await synced("today", second);
    const offline = await reopen("today", third);
    offline.set(["reports", "c", "name"], "Mine");
    await offline.flush();
    if (kind === "compacted") {
      await offline.compact();
      await (await openIn(builds.today, serverFolder, second)).compact();
    }
    const state = offline.get([]);
    await replace(builds.e7f4467);

    const dict = await reopen("e7f4467", third);
    expect(dict.get([])).toEqual(state);
    dict.link.isOnline = true;
    await dict.sync();
    await expectAllReach(state, [dict, await synced("today", third)]);
  },
);

const names = Object.keys(builds);
const mixes = mixesOf({
  server: format2Builds,
  migrator: format2Builds,
  author: names,
  carrier: format2Builds,
}).filter(({ author, carrier }) => names.indexOf(author) <= names.indexOf(carrier));

it.each(mixes)(
  "$carrier carries the offline writes of $author over a migration by $migrator, with the server $server",
  async ({ server, migrator, author, carrier }) => {
    const { old, reopen, synced } = await start(server, author);
    writeInFirstShape(old);
    const other = await synced(migrator, third);
    other.push(["reports", "b", "tags"], "other");
    other.increment("visits");
    await other.sync();
    const upgraded = await reopen(carrier, third);
    upgraded.set(["reports", "c", "name"], "Mine");

    const reports = {
      a: named("a", "Edited"),
      b: named("b", "b", ["other", "old"]),
      c: named("c", "Mine"),
    };
    const fresh = await Promise.all(format2Builds.map((name) => synced(name, third)));
    await expectAllReach({ reports, visits: 2 }, [upgraded, other, ...fresh]);
  },
);

it.each(mixesOf({ server: format2Builds, migrator: format2Builds, carrier: format2Builds }))(
  "$carrier finds the items of a list that $migrator migrated and rearranged, with the server $server",
  async ({ server, migrator, carrier }) => {
    const app = { version: 2, migrations: { 2: ({ reports }) => ({ list: reports }) } };
    const { old, reopen, synced } = await start(server, carrier);
    old.set(["reports", 0, "title"], "Edited");
    const other = await synced(migrator, app);
    other.move("list", 0, 1);
    other.splice("list", 0, 0, report("c"));
    await other.sync();
    const upgraded = await reopen(carrier, app);
    upgraded.push(["list", 1, "tags"], "new");
    const list = [report("c"), report("b", "b", ["new"]), report("a", "Edited")];
    await expectAllReach({ list }, [upgraded, other]);
  },
);

it.each(mixesOf({ old: format2Builds, upgraded: format2Builds }))(
  "an app on $upgraded carries over the writes of an old app on $old that shares its copy",
  async (mix) => {
    const { url } = await startServer(builds.today, scratchFolder());
    const folder = scratchFolder();
    const old = await openIn(builds[mix.old], folder, { url, live: true, ...first });
    for (const id of ["a", "b"]) old.push("reports", report(id));
    await old.sync();
    const upgraded = await openIn(builds[mix.upgraded], folder, { url, live: true, ...second });
    await upgraded.sync();
    writeInFirstShape(old);
    await old.flush();
    const fresh = await openIn(builds[mix.old], scratchFolder(), { url, ...second });
    const reports = { a: report("a", "Edited"), b: report("b", "b", ["old"]), c: report("c") };
    await expectAllReach({ reports, visits: 1 }, [upgraded, fresh]);
  },
);
