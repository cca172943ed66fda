import * as fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { attach } from "../../../../test/support/attach.mjs";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { fileHandler, rollingFileHandler } from "./index.js";

const textOf = (path) => fs.readFileSync(path, "utf8");

function logToFile(options, { before, name = "app.log" } = {}) {
  const folder = scratchFolder();
  const path = join(folder, name);
  if (before !== undefined) fs.writeFileSync(path, before);
  const handler = fileHandler(path, { format: "{msg}", ...options });
  return { folder, path, handler, ...attach(handler) };
}

describe("fileHandler", () => {
  test("writes JSON lines unasked, at a URL too, in folders that it makes", async () => {
    const path = join(scratchFolder(), "a", "b", "app.log");
    attach(fileHandler(pathToFileURL(path))).log.info("héllo", { id: 1 });
    await expect.poll(() => textOf(path)).toMatch(/^\{.*"message":"héllo","tags":\{"id":1\}\}\n$/);
  });

  test.each([
    ["appends", {}, "old\n", "old\nnew\n"],
    ["truncates when told to", { truncate: true }, "old\n", "new\n"],
    ["starts a new line after a torn one", {}, "ol", "ol\nnew\n"],
  ])("%s", async (_, options, before, after) => {
    const { log, handler, path } = logToFile(options, { before });
    log.info("new");
    await handler.flush();
    expect(textOf(path)).toBe(after);
  });

  test("truncates only when it is first used", async () => {
    const path = join(scratchFolder(), "app.log");
    fs.writeFileSync(path, "old\n");
    const handler = fileHandler(path, { truncate: true, format: "{msg}" });
    expect(textOf(path)).toBe("old\n");
    const { log } = attach(handler);
    log.info("a");
    await handler.close();
    log.info("b");
    await handler.flush();
    expect(textOf(path)).toBe("a\nb\n");
  });

  test("unbuffered, has written the line when the call returns", () => {
    const { log, path } = logToFile({ buffered: false });
    log.info("now");
    expect(textOf(path)).toBe("now\n");
  });

  test("loses only the record whose formatter throws", async () => {
    const formatter = ({ tags }) => tags.text.trim();
    const { log, handler, path, reports } = logToFile({ formatter });
    for (const text of ["a", undefined, "b"]) log.info("x", { text });
    await handler.flush();
    expect([textOf(path), reports.length]).toEqual(["a\nb\n", 1]);
  });

  test("reads back messages that hold separators and line breaks", async () => {
    const { log, handler } = logToFile({ format: "$timestamp: $level: $name: $topic: $message" });
    const messages = ["a: b: c", "one\ntwo\r\n", String.raw`C:\new\u0041`];
    for (const message of messages) log.info(message, { topic: "x: y" });
    expect(await handler.read()).toMatchObject(
      messages.map((message) => ({ message, topic: "x: y" })),
    );
  });

  test("starts again when its folder is deleted", async () => {
    const { log, handler, folder, path, reports } = logToFile({}, { name: "logs/app.log" });
    fs.rmSync(join(folder, "logs"), { recursive: true });
    log.info("after");
    await handler.flush();
    expect([textOf(path), reports]).toEqual(["after\n", []]);
  });

  describe("that cannot write", () => {
    function blocked() {
      const file = logToFile({}, { name: "logs/app.log" });
      const obstacle = join(file.folder, "logs");
      fs.rmSync(obstacle, { recursive: true });
      fs.writeFileSync(obstacle, "");
      return { ...file, unblock: () => fs.rmSync(obstacle) };
    }

    test("reports once, rejects flush, and saves the lines unasked once it can", async () => {
      const { log, handler, path, reports, unblock } = blocked();
      for (const message of "ab") {
        log.info(message);
        await expect(handler.flush()).rejects.toThrow(`Could not write to ${path}`);
      }
      unblock();
      await expect.poll(() => fs.existsSync(path) && textOf(path)).toBe("a\nb\n");
      expect(reports).toHaveLength(1);
    });

    test("keeps 8 MiB, and says how many lines it lost past that", async () => {
      const { log, handler, path, reports, unblock } = blocked();
      for (let index = 0; index < 1100; index++) log.info("x".repeat(8191));
      unblock();
      await handler.flush();
      expect(fs.statSync(path).size).toBe(1024 * 8192);
      expect(reports[1]).toBe(`76 lines were lost while ${path} could not be written.`);
    });
  });

  test("refuses a missing path", () => {
    expect(() => fileHandler(undefined)).toThrow("A log file needs a path or prefix.");
  });
});

describe("rollingFileHandler", () => {
  async function roll(directory, messages, options) {
    const handler = rollingFileHandler("app", {
      directory,
      maxSize: 10,
      format: "{msg}",
      ...options,
    });
    const { log } = attach(handler);
    for (const message of messages) log.info(message);
    await handler.close();
    const names = fs.readdirSync(directory).sort();
    return Object.fromEntries(names.map((name) => [name, textOf(join(directory, name))]));
  }

  test("starts the next file before a line would pass the limit, and splits none", async () => {
    expect(await roll(scratchFolder(), ["aaaa", "bbbb", "éééé", "a line too long", "d"])).toEqual({
      "app.0001": "aaaa\nbbbb\n",
      "app.0002": "éééé\n",
      "app.0003": "a line too long\n",
      "app.0004": "d\n",
    });
  });

  test("goes on in the newest file after a restart", async () => {
    const directory = scratchFolder();
    await roll(directory, ["aaaaaaaa", "bbbb"]);
    expect(await roll(directory, ["cccc", "dddd"])).toEqual({
      "app.0001": "aaaaaaaa\n",
      "app.0002": "bbbb\ncccc\n",
      "app.0003": "dddd\n",
    });
  });

  test("keeps the newest files, past 9999 too, and removes no other", async () => {
    const directory = scratchFolder();
    for (const name of ["app.9998", "app.0001.gz", "app.20260102"])
      fs.writeFileSync(join(directory, name), "");
    const files = await roll(directory, ["aaaaaaaa", "bbbbbbbb", "cccccccc"], { maxFiles: 2 });
    expect(Object.keys(files)).toEqual([
      ".app.10000.daybook",
      ".app.9999.daybook",
      "app.0001.gz",
      "app.10000",
      "app.20260102",
      "app.9999",
    ]);
  });

  test("rolls at 5 MiB by default, and scans across its files", async () => {
    const directory = scratchFolder();
    const handler = rollingFileHandler({ prefix: "app", directory });
    const { log } = attach(handler);
    for (let id = 0; id < 120; id++) log.info("x".repeat(50_000), { id });
    const ids = [];
    for await (const { tags } of handler.scan()) ids.push(tags.id);
    expect(ids).toEqual([...Array(120).keys()]);
    expect(Math.ceil(fs.statSync(join(directory, "app.0001")).size / 65_536)).toBe(80);
  });

  test("refuses a limit that is not a number", () => {
    expect(() => rollingFileHandler("app", { maxSize: "5MB" })).toThrow("maxSize must be a number");
  });
});
