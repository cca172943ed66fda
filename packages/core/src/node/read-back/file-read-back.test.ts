import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { corpus, describeWithCorpus } from "../../../../../test/support/requirements.mjs";
import { scratchFolder } from "../../../../../test/support/scratch.mjs";
import { getNamespace } from "../../loggers/namespace.js";
import { fileHandler, rollingFileHandler } from "../index.js";

const text = "$timestamp: $level: $name: t=$topic; m=$message; v=$value; id=$id";
const formats = [undefined, text];
const messages = (records) => records.map(({ message }) => message);

function loggerFor(handler) {
  const { configure, getLogger } = getNamespace("files");
  configure({ level: "debug", handlers: [handler] });
  onTestFinished(() => configure({ handlers: [] }));
  return getLogger("app");
}

function setUp(format) {
  const path = join(scratchFolder(), "app.log");
  const handler = fileHandler(path, { format });
  return { path, handler, log: loggerFor(handler) };
}

test.each(formats)("what was just logged is found by field, tag and time (%s)", async (format) => {
  const { handler, log } = setUp(format);
  log.info("a", { topic: "mic", value: [1, 2, 3], timestamp: new Date(1000), id: 1 });
  log.warn("b", { topic: "mic", timestamp: new Date(2000), id: 2 });
  log.error("c", { topic: "other", timestamp: new Date(3000), id: 3 });

  expect(await handler.read({ limit: 1 })).toMatchObject([
    { timestamp: new Date(1000), levelnum: 20, name: "app", value: [1, 2, 3], tags: { id: 1 } },
  ]);
  const find = async (query) => messages(await handler.read(query));
  expect(await find({ filter: { topic: "mic" } })).toEqual(["a", "b"]);
  expect(await find({ filter: { level: ["INFO", "error"] } })).toEqual(["a", "c"]);
  expect(await find({ filter: { id: 2 } })).toEqual(["b"]);
  expect(await find({ start: new Date(2000), finish: new Date(3000) })).toEqual(["b", "c"]);
  expect(await find({ limit: 0 })).toEqual([]);
});

test.each(formats)("other programs' lines are skipped and counted (%s)", async (format) => {
  const { path, handler, log } = setUp(format);
  log.info("a: b: c\nsecond line");
  await handler.flush();
  appendFileSync(path, 'Segmentation fault\n\n{"other":true}\n');
  log.info("after");

  const records = await handler.read();
  expect(messages(records)).toEqual(["a: b: c\nsecond line", "after"]);
  expect(records.skipped).toBe(2);
  const scan = handler.scan();
  for await (const record of scan) expect(scan.skipped).toBe(record.message === "after" ? 2 : 0);
});

test.each(formats)("a log saved again as UTF-16 with CRLF reads the same (%s)", async (format) => {
  const { path, handler, log } = setUp(format);
  log.info("é 😀", { value: "x" });
  log.info("b");
  const before = await handler.read();
  writeFileSync(path, `\ufeff${readFileSync(path, "utf8").replaceAll("\n", "\r\n")}`, "utf16le");
  expect(before).toHaveLength(2);
  expect(await handler.read()).toEqual(before);
});

test("rolled files are read oldest first, though one is removed meanwhile", async () => {
  const directory = scratchFolder();
  const handler = rollingFileHandler("app", { directory, format: "{level} {msg}", maxSize: 14 });
  const log = loggerFor(handler);
  for (const message of "abcdef") log.info(message);
  expect(messages(await handler.read())).toEqual([..."abcdef"]);

  const seen = [];
  for await (const record of handler.scan()) {
    seen.push(record);
    rmSync(join(directory, "app.0002"), { force: true });
  }
  expect(messages(seen)).toEqual([..."abef"]);
});

test("a scan ends though each record that it finds is logged again", async () => {
  const { handler, log } = setUp();
  log.info("once");
  for await (const { message } of handler.scan()) {
    log.info(message);
    await handler.flush();
  }
  expect(await handler.read()).toHaveLength(2);
});

test("reading alone creates and truncates nothing", async () => {
  const folder = scratchFolder();
  expect(await fileHandler(join(folder, "none.log")).read()).toEqual([]);
  expect(readdirSync(folder)).toEqual([]);

  const path = join(folder, "old.log");
  writeFileSync(path, "info kept");
  const records = await fileHandler(path, { truncate: true, format: "{level} {msg}" }).read();
  expect(messages(records)).toEqual(["kept"]);
});

test("times cannot be asked of a format that has none", async () => {
  const { handler } = setUp("{level} {msg}");
  await expect(handler.read({ start: new Date(0) })).rejects.toThrow("need a format that has");
});

describeWithCorpus("awkward JSON values", () => {
  test.each(formats)("each comes back as a record's value (%s)", async (format) => {
    const { handler, log } = setUp(format);
    const folder = join(corpus, "json-values");
    const values = readdirSync(folder)
      .filter((name) => name.endsWith(".json"))
      .map((name) => JSON.parse(readFileSync(join(folder, name), "utf8")));
    for (const value of values) log.info("v", { value });
    expect(values).toHaveLength(95);
    const found = (await handler.read()).map(({ value }) => value);
    expect(JSON.stringify(found)).toBe(JSON.stringify(values));
  });
});
