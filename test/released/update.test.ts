// Builds may log one `update` as different operations. All must reach the same state from them.
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, format2Builds, mixesOf, openIn, startServer, syncAll } from "./builds.mjs";

const names = Object.keys(builds);
const card = (id, fields) => ({ id, title: id, ...fields });
const board = () => ({ open: ["c", "a", "d", "b"].map((id) => card(id)), done: [] });
const edited = (id) => card(id, { title: "Edited" });

/** `writer` calls `update`. `settle` also asks a device that has only the server's log. */
async function start(mix) {
  const { url } = await startServer(builds[mix.server], scratchFolder());
  const open = (name) => openIn(builds[name], scratchFolder(), { url });
  const [writer, other] = [await open(mix.writer), await open(mix.other)];
  writer.set("board", board());
  await syncAll(writer, other);

  /** Both write offline, and the other's write reaches the server first. */
  async function race(recipe, writeOther) {
    writer.link.isOnline = false;
    writer.update("board", recipe);
    writeOther();
    await other.sync();
    writer.link.isOnline = true;
  }
  async function settle() {
    const fresh = await open(mix.server);
    await syncAll(writer, other, fresh);
    expect([writer.get([]), other.get([])]).toEqual([fresh.get([]), fresh.get([])]);
    expect([...writer.rejected, ...other.rejected, ...writer.errors, ...other.errors]).toEqual([]);
    return fresh.get("board");
  }
  return { writer, other, race, settle };
}

const title = "an update by $writer, beside a client $other, with the server $server";

describe.each(mixesOf({ writer: format2Builds, other: names, server: names }))(title, (mix) => {
  it("filters a list that the other edits, and is undone", async () => {
    const { writer, other, race, settle } = await start(mix);
    await race(
      (copy) => void (copy.open = copy.open.filter(({ id }) => id !== "c" && id !== "d")),
      () => other.set(["board", "open", 3, "title"], "Edited"),
    );
    expect(await settle()).toEqual({ open: [card("a"), edited("b")], done: [] });
    writer.undo();
    expect((await settle()).open).toEqual([card("c"), card("a"), card("d"), edited("b")]);
  });

  it("takes a card to another list, and is undone and redone", async () => {
    const { writer, other, race, settle } = await start(mix);
    await race(
      (copy) => void copy.done.push(...copy.open.splice(1, 1)),
      () => other.set(["board", "open", 3, "title"], "Edited"),
    );
    const moved = { open: [card("c"), card("d"), edited("b")], done: [card("a")] };
    expect(await settle()).toEqual(moved);
    writer.undo();
    expect(await settle()).toEqual({ open: board().open.with(3, edited("b")), done: [] });
    writer.redo();
    expect(await settle()).toEqual(moved);
  });

  it("takes away the very card that the other edits, which is then in one list", async () => {
    const { other, race, settle } = await start(mix);
    await race(
      (copy) => void copy.done.push(...copy.open.splice(1, 1)),
      () => other.set(["board", "open", 1, "title"], "Edited"),
    );
    const { open, done } = await settle();
    expect([...open, ...done].map(({ id }) => id).sort()).toEqual(["a", "b", "c", "d"]);
  });
});

describe.each(mixesOf({ writer: format2Builds, other: format2Builds, server: format2Builds }))(
  title,
  (mix) => {
    it("sorts a list that the other edits, and is undone", async () => {
      const { writer, other, race, settle } = await start(mix);
      await race(
        (copy) => void copy.open.sort((left, right) => left.id.localeCompare(right.id)),
        () => other.set(["board", "open", 0, "title"], "Edited"),
      );
      expect((await settle()).open).toEqual([card("a"), card("b"), edited("c"), card("d")]);
      writer.undo();
      expect((await settle()).open).toEqual(board().open.with(0, edited("c")));
    });

    it("reverses a list in which the other moves and inserts, and keeps every card", async () => {
      const { writer, other, race, settle } = await start(mix);
      await race(
        (copy) => void copy.open.reverse(),
        () => {
          other.move(["board", "open"], 0, 2);
          other.splice(["board", "open"], 1, 0, card("e"));
        },
      );
      const ids = async () => (await settle()).open.map(({ id }) => id).sort();
      expect(await ids()).toEqual(["a", "b", "c", "d", "e"]);
      writer.undo();
      expect(await ids()).toEqual(["a", "b", "c", "d", "e"]);
    });
  },
);
