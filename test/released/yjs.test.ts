// A Yjs document needs nothing of a server, or of a client that does not show it.
import { bindYDoc } from "daybook/yjs";
import { expect, it } from "vitest";
import * as Y from "yjs";
import { releases } from "../../scripts/released.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, openIn, startServer, syncAll } from "./builds.mjs";

it.each(releases)("is typed and compacted beside the server and a client of %s", async (name) => {
  const { url } = await startServer(builds[name], scratchFolder());
  const folder = scratchFolder();
  const bind = (dict) => {
    const ydoc = new Y.Doc();
    bindYDoc(dict, ["notes", "a"], ydoc);
    return ydoc.getText();
  };
  const old = await openIn(builds[name], folder, { url });
  const dicts = [
    await openIn(builds.today, scratchFolder(), { url }),
    await openIn(builds.today, scratchFolder(), { url }),
  ];
  const texts = dicts.map(bind);
  texts[0].insert(0, "|");
  await syncAll(...dicts);
  for (let count = 0; count < 200; count++) {
    texts[0].insert(0, "a");
    texts[1].insert(texts[1].length, "b");
  }
  old.set("title", "Old");
  await syncAll(...dicts, old);
  await old.compact();
  await old.close();

  const upgraded = await openIn(builds.today, folder, { url, isOnline: false });
  const expected = `${"a".repeat(200)}|${"b".repeat(200)}`;
  expect([...texts, bind(upgraded)].map(String)).toEqual(Array(3).fill(expected));
  expect(Object.keys(upgraded.get(["notes", "a", "updates"])).length).toBeLessThan(40);
  expect([...old.errors, ...dicts.flatMap((dict) => [...dict.errors, ...dict.conflicts])]).toEqual(
    [],
  );
});
