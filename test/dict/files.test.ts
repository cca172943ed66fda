import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  configure,
  flush,
  getLogger,
  jsonFormatter,
  memoryStorage,
  openDict,
  replayDict,
} from "daybook";
import { fileHandler, readDict, writeDict } from "daybook/node";
import { describe, expect, it } from "vitest";
import { startScript } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const initial = { when: new Date(1), nested: { members: new Set([1n]) }, $: undefined };
const openInMemory = (name, options) => openDict(name, { storage: memoryStorage(), ...options });

describe("writeDict and readDict", () => {
  it("carry a dict through one file, and leave nothing else behind", async () => {
    const folder = scratchFolder();
    const file = join(folder, "mydict.json");
    writeFileSync(file, "older content");
    await writeDict(file, await openInMemory("mine", { initial }));
    const copy = await readDict(file);
    expect([copy.name, copy.get([]), readdirSync(folder)]).toEqual([
      "mine",
      initial,
      ["mydict.json"],
    ]);
  });

  it.each([
    ["a BOM", (text) => `\ufeff${text}`],
    ["CRLF", (text) => JSON.stringify(JSON.parse(text), null, 2).replaceAll("\n", "\r\n")],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ])("read a file with %s", async (_name, convert) => {
    const file = join(scratchFolder(), "mydict.json");
    writeFileSync(file, convert((await openInMemory("mine", { initial })).export()));
    expect((await readDict(file)).get([])).toEqual(initial);
  });

  it.each([
    ['{"format":"daybook-export","version":1,"sta', /mydict.json: .*JSON/],
    ['{"format":"daybook-export","version":2}', /mydict.json: .*needs a newer Daybook/],
    ["[1]", /mydict.json: it is not a JSON object/],
  ])("name the file and the fault in %s", async (text, message) => {
    const file = join(scratchFolder(), "mydict.json");
    writeFileSync(file, text);
    await expect(readDict(file)).rejects.toThrow(message);
  });

  it("leave a whole file when the writer is killed", async () => {
    const file = join(scratchFolder(), "mydict.json");
    const writer = startScript(`
      import { memoryStorage, openDict } from "daybook";
      import { writeDict } from "daybook/node";
      const dict = await openDict("mine", { storage: memoryStorage(), initial: { text: "x".repeat(5e6) } });
      for (let round = 1; ; round++) {
        await writeDict(${JSON.stringify(file)}, dict);
        console.log("round", round);
      }`);
    await writer.printed(/round 2/);
    await writer.kill();
    expect((await readDict(file)).get("text").length).toBe(5e6);
  });
});

it("imports an export as one entry, which can be undone", async () => {
  const dict = await openInMemory("target", { initial: { old: 1 } });
  dict.import((await openInMemory("source", { initial })).export());
  expect(dict.get([])).toEqual(initial);
  dict.undo();
  expect(dict.get([])).toEqual({ old: 1 });
});

it("replays a dict from a JSON log file", async () => {
  const file = join(scratchFolder(), "app.log");
  configure({ level: "info", handlers: [fileHandler(file, { formatter: jsonFormatter() })] });
  const dict = await openInMemory("mine", { initial, logger: getLogger("audit") });
  getLogger("other").info("noise");
  dict.push(["nested", "members"], 2n);
  await flush();
  expect(await replayDict("mine", readFileSync(file, "utf8"))).toEqual({
    ...initial,
    nested: { members: new Set([1n, 2n]) },
  });
  configure({ handlers: [] });
});
