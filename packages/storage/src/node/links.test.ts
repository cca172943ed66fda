import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { readAll } from "../conformance/expectations.js";
import { fileStorage } from "./index.js";

/** `app/log.jsonl` leads to `volume/log.jsonl`, which does not exist yet. */
function linkedLog(makeLink) {
  const [app, volume] = ["app", "volume"].map((name) => join(scratchFolder(), name));
  for (const folder of [app, volume]) fs.mkdirSync(folder);
  const [link, target] = [app, volume].map((folder) => join(folder, "log.jsonl"));
  makeLink(target, link);
  const [throughLink, direct] = [app, volume].map((folder) => fileStorage(folder).open("log"));
  return { app, link, target, throughLink, direct };
}

test.each([
  ["an absolute link", (target, link) => fs.symlinkSync(target, link)],
  [
    "a relative link to a link",
    (target, link) => {
      fs.symlinkSync(target, `${link}.next`);
      fs.symlinkSync("log.jsonl.next", link);
    },
  ],
])("through %s, a drop replaces the target, and both ways share a lock", async (_, makeLink) => {
  const { link, throughLink, direct } = linkedLog(makeLink);
  const { id } = await throughLink.append(["a", "b"]);
  await throughLink.drop({ id, position: 1, text: "base" });
  await throughLink.append(["c"]);
  await throughLink.saveCheckpoint({ id, position: 3, text: "saved" });
  expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
  expect(await direct.read(0)).toEqual({ id, start: 1, end: 3, lines: ["b", "c"] });
  expect((await direct.readCheckpoint("latest")).text).toBe("saved");
  expect(await direct.tryLock()).toBeDefined();
  expect(await throughLink.tryLock()).toBeUndefined();
  await Promise.all([direct.close(), throughLink.close()]);
});

test("removing a linked log removes the link, and leaves its target", async () => {
  const { app, throughLink, direct } = linkedLog(fs.symlinkSync);
  await throughLink.append(["a"]);
  await fileStorage(app).remove("log");
  expect(fs.readdirSync(app)).toEqual([]);
  expect(await readAll(direct)).toEqual(["a"]);
});

test("a circle of links is an error that names the file", async () => {
  const { link, throughLink } = linkedLog((_, path) => fs.symlinkSync(path, path));
  await expect(throughLink.append(["a"])).rejects.toThrow(link);
});
