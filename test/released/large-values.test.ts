// Builds differ in whether a long entry travels whole or in parts, and in how long it may be.
import { expect, it } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, format2Builds, mixesOf, openIn, startServer, syncAll } from "./builds.mjs";

const names = Object.keys(builds);
const limits = { bodyBytes: 400_000 };
const text = 'é"😀'.repeat(35_000);

it.each(mixesOf({ writer: names, reader: names, server: names }))(
  "a long write of $writer reaches $reader, and one past the limit is rejected, with the server $server",
  async (mix) => {
    const { url } = await startServer(builds[mix.server], scratchFolder(), { limits });
    const writer = await openIn(builds[mix.writer], scratchFolder(), { url });
    const reader = await openIn(builds[mix.reader], scratchFolder(), { url });
    writer.set("long", text);
    writer.set("too long", "x".repeat(limits.bodyBytes));
    writer.set("after", true);
    await syncAll(writer, reader);
    expect(Object.keys(reader.get([]))).toEqual(["long", "after"]);
    expect([reader.get("long") === text, writer.rejected.length]).toEqual([true, 1]);
  },
);

const note = "x".repeat(500_000);
const app = { version: 2, migrations: { 2: ({ notes }) => ({ pages: notes }) } };

/** The server has accepted more than one of its bodies can hold, and `dict` has migrated that. */
async function migrateLongDict(migrator, server) {
  // It leaves room for the parts of e7f4467, which never sends shorter ones to fit a server.
  const limits = { bodyBytes: 1_500_000 };
  const { url, replace } = await startServer(builds[server], scratchFolder(), { limits });
  const folder = scratchFolder();
  const old = await openIn(builds[migrator], folder, { url, initial: { notes: [] } });
  for (let count = 0; count < 4; count++) old.push("notes", note);
  await old.sync();
  await old.close();
  const dict = await openIn(builds[migrator], folder, { url, ...app });
  dict.push("pages", "new");

  async function expectArrival() {
    await dict.sync();
    for (const name of format2Builds) {
      const fresh = await openIn(builds[name], scratchFolder(), { url, ...app });
      await fresh.sync();
      const pages = fresh.get("pages").map((page) => page === note || page.slice(0, 10));
      expect(pages).toEqual([true, true, true, true, "new"]);
    }
  }
  return { dict, replace, expectArrival };
}

it.each(format2Builds)("today's server takes a long migration by %s", async (migrator) => {
  await (await migrateLongDict(migrator, "today")).expectArrival();
});

it("a long migration names the limit of e7f4467's server, and arrives after its upgrade", async () => {
  const { dict, replace, expectArrival } = await migrateLongDict("today", "e7f4467");
  await expect(dict.sync()).rejects.toThrow(/1500000 bytes.*limits.bodyBytes.*newest Daybook/);
  expect([dict.status.pending, dict.rejected]).toEqual([2, []]);
  await replace(builds.today);
  await expectArrival();
});
