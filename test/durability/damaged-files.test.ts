import fs from "node:fs";
import { join } from "node:path";
import { openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { afterEach, expect, test, vi } from "vitest";
import { scratchFolder } from "../support/scratch.mjs";

afterEach(() => vi.restoreAllMocks());

const writes = [
  (dict) => dict.set("a", ["é😀", { b: "}]" }]),
  (dict) => dict.transact(() => (dict.set("n", 1), dict.push("a", new Date(0)))),
  (dict) => dict.increment("n"),
];
const states = [
  {},
  { a: ["é😀", { b: "}]" }] },
  { a: ["é😀", { b: "}]" }, new Date(0)], n: 1 },
  { a: ["é😀", { b: "}]" }, new Date(0)], n: 2 },
];

async function writtenDict({ compactAfter = -1 } = {}) {
  const directory = scratchFolder();
  const path = join(directory, "notes.jsonl");
  const open = () => openDict("notes", { storage: fileStorage(directory) });
  const dict = await open();
  for (const [index, write] of writes.entries()) {
    write(dict);
    if (index === compactAfter) await dict.compact();
  }
  await dict.close();
  const whole = fs.readFileSync(path);
  const lineEnds = [...whole.keys()].filter((offset) => whole[offset] === 0x0a);
  return { directory, path, open, whole, lineEnds };
}

/** Thousands of real syncs would only make these tests slow. */
function skipSyncs() {
  vi.spyOn(fs, "fdatasync").mockImplementation((_, done) => done(null));
  vi.spyOn(fs, "fsyncSync").mockImplementation(() => {});
}

async function expectToGoOnFrom(state, open) {
  const dict = await open();
  expect(dict.get([])).toEqual(state);
  dict.set("next", true);
  await dict.close();
  const reopened = await open();
  await reopened.close();
  expect(reopened.get([])).toEqual({ ...state, next: true });
}

test("a log cut at any byte opens with every complete entry, and the next write is whole", async () => {
  const { path, open, whole, lineEnds } = await writtenDict();
  skipSyncs();
  const entryEnds = lineEnds.slice(-writes.length);
  for (let length = 0; length <= whole.length; length++) {
    fs.writeFileSync(path, whole.subarray(0, length));
    await expectToGoOnFrom(states[entryEnds.filter((end) => end <= length).length], open);
  }
});

test("a compacted log does so too, but one cut inside its base is refused and not emptied", async () => {
  const { path, open, whole, lineEnds } = await writtenDict({ compactAfter: 1 });
  skipSyncs();
  // Before that, nothing tells it from a log that a crash cut short while it was being created.
  const firstTelling = whole.indexOf('"start":') + '"start":3'.length;
  for (let length = firstTelling; length <= whole.length; length++) {
    const cut = whole.subarray(0, length);
    fs.writeFileSync(path, cut);
    if (length >= lineEnds[0]) await expectToGoOnFrom(states[length < lineEnds[1] ? 2 : 3], open);
    else {
      await expect(open()).rejects.toThrow(`${path}:1`);
      expect(fs.readFileSync(path)).toEqual(cut);
    }
  }
});

test("zeros that a power cut left after the last line are dropped", async () => {
  const { path, open, whole, lineEnds } = await writtenDict();
  fs.writeFileSync(
    path,
    Buffer.concat([whole.subarray(0, lineEnds.at(-1) - 9), Buffer.alloc(4096)]),
  );
  await expectToGoOnFrom(states[2], open);
});

test("a checkpoint from past the cut is not believed", async () => {
  const { directory, path, open, whole } = await writtenDict();
  const dict = await open();
  dict.set("large", "x".repeat(300_000));
  await dict.close();
  expect(fs.readdirSync(directory)).toContain("notes.checkpoint");
  fs.truncateSync(path, whole.length + 1000);
  await expectToGoOnFrom(states[3], open);
});

test.each([
  ["is cut short", (line) => line.slice(0, 40)],
  ["is zeroed", (line) => "\0".repeat(line.length)],
  ["is other JSON", () => '{"level":"info"}'],
  ["is missing", () => undefined],
])(
  "a middle line that %s is named, and the file is left untouched and unlocked",
  async (_, spoil) => {
    const { directory, path, open, whole } = await writtenDict();
    const lines = whole.toString().split("\n");
    const damaged = lines
      .with(3, spoil(lines[3]))
      .filter((line) => line !== undefined)
      .join("\n");
    fs.writeFileSync(path, damaged);
    await expect(open()).rejects.toMatchObject({
      name: "DictDataError",
      message: expect.stringContaining(`${path}:4:`),
    });
    expect(fs.readFileSync(path, "utf8")).toBe(damaged);
    expect(fs.readdirSync(directory)).toEqual(["notes.jsonl"]);

    fs.writeFileSync(path, whole);
    await expectToGoOnFrom(states[3], open);
  },
);
