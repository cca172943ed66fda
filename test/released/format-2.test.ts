// A build of format 1 would skip a move or a migration, so it must never get past one.
import { describe, expect, it } from "vitest";
import { first, second } from "../support/reports-app.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, openIn, startServer } from "./builds.mjs";

const { "465c936": released, today } = builds;
const reports = ["a", "b"].map((id) => ({ id, title: id, tags: [] }));

const novelties = {
  "a move": { app: first, write: (dict) => dict.move("reports", 1, 0), pathOfA: ["reports", 1] },
  "a migration": { app: second, write() {}, pathOfA: ["reports", "a"] },
};

describe.each(Object.keys(novelties))("with %s", (name) => {
  const { app, write, pathOfA } = novelties[name];

  async function startReleased(serverBuild) {
    const server = await startServer(serverBuild, scratchFolder());
    const folder = scratchFolder();
    const old = await openIn(released, folder, { url: server.url, live: true, ...first });
    old.set("reports", reports);
    await old.sync();
    return { ...server, folder, old };
  }

  it("a released client is told to upgrade, and its writes arrive once it has", async () => {
    const { url, folder, old } = await startReleased(today);
    const other = await openIn(today, scratchFolder(), { url, ...app });
    await other.sync();
    write(other);
    await other.sync();
    await expect.poll(() => old.errors[0]?.message).toMatch(/needs a newer Daybook. Upgrade/);
    old.set(["reports", 0, "title"], "Edited");
    await expect(old.sync()).rejects.toThrow(/Upgrade/);
    expect([old.status.pending, old.rejected]).toEqual([1, []]);
    await old.close();

    await (await openIn(today, folder, { url, ...app })).sync();
    await other.sync();
    expect(other.get([...pathOfA, "title"])).toBe("Edited");
  });

  it("a client keeps its writes until a released server is upgraded", async () => {
    const { url, replace } = await startReleased(released);
    const dict = await openIn(today, scratchFolder(), { url, ...app });
    await dict.sync().catch(() => {});
    write(dict);
    await expect(dict.sync()).rejects.toThrow(/newer Daybook on the server/);
    await replace(today);
    await dict.sync();
    expect([dict.get([...pathOfA, "id"]), dict.rejected]).toEqual(["a", []]);
  });

  it.each(["its lines", "its checkpoint"])("a released build stops at %s", async (place) => {
    const folder = scratchFolder();
    const old = await openIn(released, folder, first);
    old.set("reports", reports);
    await old.close();
    const dict = await openIn(today, folder, app);
    write(dict);
    if (place === "its checkpoint") await dict.compact();
    await dict.close();
    await expect(openIn(released, folder)).rejects.toThrow(/needs a newer Daybook/);
  });
});

it.each([
  ["an operation", { writer: "w", number: 1, time: 0, ops: [{ op: "swap", path: ["a"] }] }],
  ["an entry's field", { writer: "w", number: 1, time: 0, ops: [], unless: 1 }],
  [
    "an operation's field",
    { writer: "w", number: 1, time: 0, ops: [{ op: "pop", path: [], x: 1 }] },
  ],
  ["a kind of line", { kind: "forked" }],
])("today's build stops at %s that it does not know", async (_name, line) => {
  const folder = scratchFolder();
  await (await openIn(today, folder, second)).close();
  const log = today.fileStorage(folder).open("board");
  await log.append([JSON.stringify(line)]);
  await log.close();
  await expect(openIn(today, folder, second)).rejects.toThrow(/needs a newer Daybook\.$/);
});
