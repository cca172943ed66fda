import * as fs from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { attach } from "../../../../../test/support/attach.mjs";
import { listenForReports } from "../../../../../test/support/logging.mjs";
import { scratchFolder } from "../../../../../test/support/scratch.mjs";
import { applyFileRules, modelledSystems } from "../../../../../test/support/windows-rules.mjs";
import { textFormatter } from "../../index.js";
import { fileHandler, rollingFileHandler } from "../index.js";
import { sealFor } from "./seal.js";

const format = "[{level} | {name}]: {msg}";
const lines = (messages) => [...messages].map((message) => `[info | app]: ${message}\n`).join("");
/** Room for two lines. */
const maxSize = lines("ab").length;

function folderWith(files = {}) {
  const directory = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    fs.writeFileSync(join(directory, name), content);
  }
  return directory;
}

function contentsOf(directory) {
  const read = (name) => {
    const bytes = fs.readFileSync(join(directory, name));
    return `${name.endsWith(".gz") ? gunzipSync(bytes) : bytes}`;
  };
  return Object.fromEntries(fs.readdirSync(directory).map((name) => [name, read(name)]));
}

function open(directory, options) {
  const handler = rollingFileHandler("app", { directory, format, maxSize, ...options });
  const { log, reports } = attach(handler);
  return {
    handler,
    log,
    async write(messages) {
      for (const message of messages) log.info(message);
      await handler.flush();
      expect(reports).toEqual([]);
    },
    read: async () => (await handler.read()).map(({ message }) => message).join(""),
  };
}

function setClock(time) {
  vi.useFakeTimers({ toFake: ["Date"] });
  vi.setSystemTime(new Date(time));
}

afterEach(() => vi.useRealTimers());

describe.each(["this system", ...modelledSystems])("by the file rules of %s", (system) => {
  beforeEach(() => (modelledSystems.includes(system) ? applyFileRules(system) : undefined));

  test.each([
    ["day", "2025-03-01", "2025-03-02"],
    ["hour", "2025-03-01T23", "2025-03-02T00"],
  ])("a log rolls each %s, and by size within it", async (every, first, second) => {
    const directory = folderWith();
    setClock("2025-03-01T23:59:59.999Z");
    const { log, write, read } = open(directory, { every });
    for (const message of "abc") log.info(message);
    setClock("2025-03-02T00:00:00.000Z");
    await write("d");
    expect(contentsOf(directory)).toEqual({
      [`app.${first}.0001`]: lines("ab"),
      [`app.${first}.0002`]: lines("c"),
      [`app.${second}.0001`]: lines("d"),
    });
    expect(await read()).toBe("abcd");
  });

  test("finished files are compressed, counted and read, across a restart", async () => {
    const directory = folderWith();
    const before = open(directory, { compress: true });
    await before.write("abcde");
    await before.handler.close();
    const { write, read } = open(directory, { compress: true, maxFiles: 3 });
    await write("fg");
    expect(contentsOf(directory)).toEqual({
      "app.0002.gz": lines("cd"),
      "app.0003.gz": lines("ef"),
      "app.0004": lines("g"),
    });
    expect(await read()).toBe("cdefg");
  });

  test("a file is compressed while a reader and another writer have it open", async () => {
    const directory = folderWith();
    const [one, other] = [1, 2].map(() => open(directory, { compress: true }));
    await other.write("a");
    const scan = one.handler.scan();
    await scan.next();
    await one.write("bc");
    await other.write("d");
    await scan.return();
    expect(contentsOf(directory)).toEqual({ "app.0001.gz": lines("ab"), "app.0002": lines("cd") });
  });

  test("a compression that a crash cut off is readable, and is finished at the next start", async () => {
    const packing = "app.0001.0123456789ab.packing";
    const directory = folderWith({
      [packing]: lines("ab"),
      "app.0001.ba9876543210.partial": "half",
      "app.0002": lines("c"),
    });
    const { ino } = fs.statSync(join(directory, packing), { bigint: true });
    fs.appendFileSync(join(directory, packing), `${sealFor(ino)}\n${lines("c")}`);
    const reader = rollingFileHandler("app", { directory, format });
    expect((await reader.read()).map(({ message }) => message)).toEqual(["a", "b", "c"]);
    await open(directory, { compress: true }).write("d");
    expect(contentsOf(directory)).toEqual({ "app.0001.gz": lines("ab"), "app.0002": lines("cd") });
  });

  test("files go once they are older than maxAge, compressed or not", async () => {
    const directory = folderWith();
    setClock("2025-03-01T12:00Z");
    const { write } = open(directory, { every: "day", compress: true, maxAge: "2d" });
    for (const [day, message] of ["a", "b", "c", "d"].entries()) {
      setClock(`2025-03-0${day + 1}T12:00Z`);
      await write(message);
    }
    expect(contentsOf(directory)).toEqual({
      "app.2025-03-02.0001.gz": lines("b"),
      "app.2025-03-03.0001.gz": lines("c"),
      "app.2025-03-04.0001": lines("d"),
    });
  });

  test("a file that it did not write is never deleted, compressed or written to", async () => {
    const others = {
      "app.2024": lines("y"),
      "app.2025": lines("z"),
      "app.8080": lines("p"),
      "app.0001": "notes\n",
      "app.0002.gz": gzipSync(lines("q")),
      "app.0003.bak": lines("r"),
      "app.2020-01-01.0001": lines("s"),
    };
    const directory = folderWith(others);
    for (const name of Object.keys(others)) fs.utimesSync(join(directory, name), 1, 1);
    const before = contentsOf(directory);
    const reports = listenForReports();
    await open(directory, { maxFiles: 2, maxAge: "1d", compress: true }).write("abcdefg");
    expect(contentsOf(directory)).toEqual({
      ...before,
      "app.0005.gz": lines("ef"),
      "app.0006": lines("g"),
    });
    expect(reports).toEqual([expect.stringMatching(/app\.0002\.gz, .*app\.0001\./)]);
  });

  test("a single file is truncated, mended after a tear, and followed when it is moved", async () => {
    const directory = folderWith({ "a.log": "old\n", "b.log": "torn" });
    const emptied = fileHandler(join(directory, "a.log"), { format, truncate: true });
    const appended = fileHandler(join(directory, "b.log"), { format });
    const { log, reports, namespace } = attach(emptied, appended);
    log.info("a");
    await namespace.flush();
    fs.renameSync(join(directory, "b.log"), join(directory, "b.log.1"));
    log.info("b");
    await namespace.flush();
    expect([contentsOf(directory), reports]).toEqual([
      { "a.log": lines("ab"), "b.log.1": `torn\n${lines("a")}`, "b.log": lines("b") },
      [],
    ]);
  });
});

describe.each([
  ["its own time", textFormatter("{timestamp} {msg}", { timestamp: (date) => date.toUTCString() })],
  ["a format that matches any text", textFormatter("{msg}")],
  ["a format of two lines", textFormatter("{level}\n{msg}")],
  ["a format with no separator", textFormatter("{level}{name}{msg}")],
  ["a function", ({ message }) => message],
])("a log that is written with %s", (_, formatter) => {
  async function runThrice(directory, options) {
    for (let run = 0; run < 3; run++) {
      const { handler, write } = open(directory, { formatter, ...options });
      await write("a");
      await handler.close();
    }
    return fs.readdirSync(directory).sort();
  }

  test("knows its files after a restart, and leaves no mark of those that have gone", async () => {
    const names = await runThrice(folderWith(), { maxSize: 1, maxFiles: 1 });
    const newest = names.at(-1);
    expect(names).toEqual([`.${newest}.daybook`, newest]);
  });

  test("keeps another program's old file, and says so once", async () => {
    const directory = folderWith({ "app.2020-01-01.0001": "notes\n" });
    const reports = listenForReports();
    const { write } = open(directory, { formatter, maxSize: 1, every: "day", maxAge: "14d" });
    await write("abc");
    expect(contentsOf(directory)["app.2020-01-01.0001"]).toBe("notes\n");
    expect(reports).toEqual([expect.stringContaining("app.2020-01-01.0001")]);
  });

  test("leaves no marks if it removes no files", async () => {
    const names = await runThrice(folderWith(), { maxSize: 1000 });
    expect(names.filter((name) => name.startsWith("."))).toEqual([]);
  });
});

test("a damaged archive is named when it is read", async () => {
  const directory = folderWith({ "app.0001.gz": gzipSync(lines("ab")).subarray(0, 20) });
  const reading = rollingFileHandler("app", { directory, format }).read();
  await expect(reading).rejects.toThrow(`Could not unpack ${join(directory, "app.0001.gz")}`);
});

test.each([
  [{ every: "week" }, 'every must be "day" or "hour"'],
  [{ maxAge: "3M" }, "maxAge must be an age"],
  [{ maxAge: "14" }, "maxAge must be an age"],
  [{ maxAge: 0 }, "maxAge must be an age"],
  [{ compress: "gzip" }, "compress must be true or false"],
])("%j is refused", (options, message) => {
  expect(() => rollingFileHandler("app", options)).toThrow(message);
});
