// A server is put back to a backup, and devices of different builds merge what it lost.
import { cpSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, format2Builds, mixesOf, openIn, startServer, syncAll } from "./builds.mjs";

const names = Object.keys(builds);
const card = (id) => ({ id, title: id });
const restored = { cards: [card("b"), card("lost")], count: 1 };

/** Two devices have seen writes that the server then loses. */
async function loseWrites(mix) {
  const [serverFolder, backup] = [scratchFolder(), scratchFolder()];
  const server = builds[mix.server];
  const { url, replace } = await startServer(server, serverFolder);
  const open = (name) => openIn(builds[name], scratchFolder(), { url });
  const [one, other] = [await open(mix.one), await open(mix.other)];
  one.set("cards", [card("a"), card("b")]);
  one.set("count", 0);
  await syncAll(one, other);
  await replace(server);
  cpSync(serverFolder, backup, { recursive: true });
  one.delete(["cards", 0]);
  one.push("cards", card("lost"));
  other.increment("count");
  await syncAll(one, other);
  await replace(server, backup);
  return { one, other, open };
}

describe.each(["entries", "states"])("from their %s", (kind) => {
  it.each(mixesOf({ one: format2Builds, other: format2Builds, server: format2Builds }))(
    "$one and then $other restore each write once, with the server $server",
    async (mix) => {
      const { one, other, open } = await loseWrites(mix);
      if (kind === "states") await Promise.all([one.compact(), other.compact()]);
      await one.resync("merge");
      await other.resync("merge");
      const fresh = await Promise.all(names.map(open));
      await syncAll(one, other, ...fresh);
      for (const dict of [one, other, ...fresh]) expect(dict.get([])).toEqual(restored);
      expect([...one.conflicts, ...other.conflicts]).toEqual([]);
    },
  );
});

it.each(mixesOf({ one: names, other: names, server: names }))(
  "$one puts its own state back and $other takes it, with the server $server",
  async (mix) => {
    const { one, other } = await loseWrites(mix);
    for (const dict of [one, other]) {
      await expect(dict.sync()).rejects.toMatchObject({ code: "diverged" });
    }
    await one.resync("local");
    await other.resync("server");
    await syncAll(one, other);
    expect([one.get([]), other.get([])]).toEqual([restored, restored]);
  },
);
