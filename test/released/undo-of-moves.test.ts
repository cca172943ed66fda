import { expect, it } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, format2Builds, mixesOf, openIn, startServer, syncAll } from "./builds.mjs";

const mixes = mixesOf({ undoer: ["today"], server: format2Builds, other: format2Builds });

async function afterMove(mix) {
  const { url } = await startServer(builds[mix.server], scratchFolder());
  const one = await openIn(builds.today, scratchFolder(), { url });
  const other = await openIn(builds[mix.other], scratchFolder(), { url });
  one.set("list", [..."abcd"]);
  one.move("list", 3, 2);
  await syncAll(one, other);
  return [one, other];
}

it.each(mixes)("a $other client reads a move's undo from a $server server", async (mix) => {
  const [one, other] = await afterMove(mix);
  one.undo();
  await syncAll(one, other);
  expect([other.get("list").join(""), one.conflicts, other.errors]).toEqual(["abcd", [], []]);
});

it.each(mixes)(
  "an offline undo yields to a $other client's move on a $server server",
  async (mix) => {
    const [one, other] = await afterMove(mix);
    one.link.isOnline = false;
    one.undo();
    other.move("list", 2, 0);
    await other.sync();
    one.link.isOnline = true;
    await syncAll(one, other);
    expect([one, other].map((dict) => dict.get("list").join(""))).toEqual(["dabc", "dabc"]);
    expect(one.conflicts).toMatchObject([{ reason: expect.stringMatching(/has moved the item/) }]);
  },
);
