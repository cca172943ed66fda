// Each of these handles more than half a gigabyte, so the slowest steps are in the long form.
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openDict } from "daybook";
import { fileStorage, readDict } from "daybook/node";
import { expect, it, onTestFinished, vi } from "vitest";
import { runDaybook } from "../support/cli.mjs";
import { scratchFolder } from "../support/scratch.mjs";

vi.setConfig({ testTimeout: 600_000 });

const limit = /the longest string, about 536 million characters in V8\. [A-Z]/;
const isLong = !!process.env.DAYBOOK_LONG;

/** A dict on files with the same text under each of `count` keys. */
async function fill(text, count) {
  const cwd = scratchFolder();
  const open = () => openDict("large", { storage: fileStorage(join(cwd, ".daybook")) });
  const dict = await open();
  const errors = [];
  dict.on("error", ({ message }) => errors.push(message));
  for (let key = 0; key < count; key++) dict.set(`part${key}`, text);
  return { cwd, open, dict, errors };
}

it("names the limit wherever a state is too long for one string, and keeps the state", async () => {
  const { cwd, open, dict, errors } = await fill("x".repeat(60_000_000), 9);
  expect(() => dict.export()).toThrow(limit);
  await dict.flush();
  await expect(dict.compact()).rejects.toThrow(limit);
  if (isLong) expect(() => dict.export({ format: "superjson" })).toThrow(limit);
  await dict.close();
  expect(errors).toContainEqual(expect.stringMatching(/^Cannot make a checkpoint of dict "large"/));

  for (const words of isLong ? ["export large", "get large --json"] : []) {
    const { code, stderr } = await runDaybook(["dict", ...words.split(" ")], { cwd });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^daybook: Cannot .*longest.*\n$/)]);
  }
  const reopened = await open();
  reopened.on("error", () => {});
  expect(reopened.get("part8").length).toBe(60_000_000);
  await reopened.destroy();
});

it("names the limit for a file that is too long to import", async () => {
  const file = join(scratchFolder(), "large.json");
  writeFileSync(file, '{"text":"');
  truncateSync(file, 540_000_000);
  await expect(readDict(file)).rejects.toThrow(limit);
});

/** A log of one line on files, and a way to put a base in that line's place. */
async function openLog() {
  const log = fileStorage(scratchFolder()).open("large");
  onTestFinished(() => log.close());
  const { id, end } = await log.append(["{}"]);
  return { log, compactTo: (text) => log.drop({ id, position: end, text }) };
}

it("reads back a base that is past the limit only in bytes", async () => {
  const { log, compactTo } = await openLog();
  const text = "語".repeat(180_000_000);
  await compactTo(text);
  // A failing toBe would print it all.
  expect((await log.readCheckpoint("base")).text === text).toBe(true);
});

it("leaves a log as it was if its base is too long once it is escaped", async () => {
  const { log, compactTo } = await openLog();
  await expect(compactTo('"'.repeat(270_000_000))).rejects.toThrow(limit);
  expect((await log.read(0)).lines).toEqual(["{}"]);
});
