import { appendFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { getNamespace } from "daybook";
import { rollingFileHandler } from "daybook/node";
import { describe, expect, test } from "vitest";
import { runDaybook, startDaybook } from "../support/cli.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const line = (message, fields) =>
  `${JSON.stringify({ timestamp: "2025-03-01T12:00:00.000Z", level: "info", name: "app", message, ...fields })}\n`;

const sample = [
  line("a", { level: "debug", name: "app.db", tags: { id: 7 } }),
  line("b", { name: "apple", timestamp: "2025-03-01T13:00:00.000Z", tags: { id: "7" } }),
  line("c", { level: "warn", timestamp: "2025-03-01T14:00:00.000Z", tags: { user: { id: 8 } } }),
  `{"level":50,"time":${Date.now()},"msg":"d","query":"x=1"}\n`,
].join("");

const messagesIn = (output) =>
  output
    .split("\n")
    .slice(0, -1)
    .map((text) => JSON.parse(text).message)
    .join("");

function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return cwd;
}

test("Daybook's and pino's records are printed readably, and other lines pass through", async () => {
  const error = { type: "Error", message: "no", stack: "Error: no\n    at f (a.js:1:2)" };
  const input = [
    line("paid", { topic: "till", value: [1], tags: { id: 7, code: "7", who: "a b" } }),
    "Listening on 3000\n",
    '{"other":true}\n',
    `${JSON.stringify({ level: 60, time: 0, pid: 1, hostname: "h", msg: "down", err: error })}\n`,
  ].join("");
  expect(await runDaybook(["logs"], { input, env: { TZ: "Asia/Tokyo" } })).toMatchObject({
    code: 0,
    stderr: "",
    stdout: `2025-03-01 21:00:00.000 INFO  app: paid topic=till value=[1] id=7 code="7" who="a b"
Listening on 3000
{"other":true}
1970-01-01 09:00:00.000 CRITICAL down
    Error: no
        at f (a.js:1:2)
`,
  });
});

test.each([
  ["--level WARN", "cd"],
  ["--level 20", "bcd"],
  ["--name app", "ac"],
  ["--name app.db --name apple", "ab"],
  ["--where id=7", "ab"],
  ["--where user.id=8", "c"],
  ["--where query=x=1", "d"],
  ["--where id=7 --where level=INFO", "b"],
  ["--where msg=a --where msg=c", "ac"],
  ["--since 1h", "d"],
  ["--since 2025-03-01T13:00 --until 2025-03-01T14:00", "bc"],
])("%s selects %s", async (options, expected) => {
  const { stdout } = await runDaybook(["logs", "--json", ...options.split(" ")], { input: sample });
  expect(messagesIn(stdout)).toBe(expected);
});

test("--json leaves other lines out, and says how many", async () => {
  const { stdout, stderr } = await runDaybook(["logs", "--json"], { input: `x\n\n${line("a")}` });
  expect(messagesIn(stdout)).toBe("a");
  expect(stderr).toBe("daybook: Lines left out because they are not records: 1.\n");
});

test("text records are filtered with their stacks, and keep their form", async () => {
  const input = "[info | a]: x\n    hidden\nother\n[error | a]: y\n    shown\n";
  const usual = await runDaybook(["logs", "-l", "warn"], { input });
  expect(usual.stdout).toBe("other\n[error | a]: y\n    shown\n");
  const options = ["--format", "$level> $msg", "-l", "warn", "--records-only"];
  const custom = await runDaybook(["logs", ...options], { input: "info> x\nwarn> y\nother\n" });
  expect(custom.stdout).toBe("warn> y\n");
});

test("no text in a log acts as a terminal code or starts a line of its own", async () => {
  const text = "\x1b[2J\x9b\r\u202e\nfake";
  const fields = { name: text, level: text, levelnum: 1, value: text, tags: { [text]: text } };
  const error = { type: text, message: text, stack: text, [text]: text, cause: text };
  const { stdout } = await runDaybook(["logs"], { input: line(text, { ...fields, error }) });
  expect(stdout).not.toMatch(/(?!\n)[\p{Cc}\u202e]|\n\S/u);
  expect(stdout).toContain("\\u001b[2J");
  expect((await runDaybook(["logs"], { input: "a\x1b[2J\n" })).stdout).toBe("a\\u001b[2J\n");
});

test("--color colours a pipe too", async () => {
  const { stdout } = await runDaybook(["logs", "--color"], { input: line("a", { level: "warn" }) });
  expect(stdout).toContain("\x1b[33mWARN \x1b[0m");
});

test("files, rolled files, gzip, UTF-16 and standard input are read in the order given", async () => {
  const cwd = folderWith({
    "old.log.gz": gzipSync(line("a")),
    "app.9999": line("b"),
    "app.10000": line("c"),
    "windows.log": Buffer.from(`\ufeff${line("e").trim()}\r\n`, "utf16le"),
  });
  const parameters = ["logs", "--json", "old.log.gz", "app", "-", "windows.log"];
  expect(messagesIn((await runDaybook(parameters, { cwd, input: line("d") })).stdout)).toBe(
    "abcde",
  );
});

test.each([
  ["none.log", 1, "There is no file none.log."],
  [".", 1, ". is a folder."],
  ["bad.gz", 1, "Could not read bad.gz"],
  ["--level loud", 2, "one of: not_set, trace"],
  ["--where id", 2, "key=value"],
  ["--since yesterday", 2, "such as 90s"],
  ["--since 1h --until 2h", 2, "--since is later than --until"],
  ["--format {level}{msg}", 2, "put a separator"],
])("%s exits with %i", async (parameters, code, message) => {
  const cwd = folderWith({ "bad.gz": "plain" });
  const result = await runDaybook(["logs", ...parameters.split(" ")], { cwd });
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
});

test("a reader that closes the pipe ends it quietly", async () => {
  const cwd = folderWith({ "app.log": line("a").repeat(50_000) });
  const { child, printed, ended } = startDaybook(["logs", "--follow", "app.log"], { cwd });
  await printed(/INFO/);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});

describe("--follow", () => {
  function follow(cwd, ...names) {
    const { output } = startDaybook(["logs", "--follow", "--json", ...names], { cwd });
    return { output, shows: (text) => expect.poll(() => messagesIn(output.stdout)).toBe(text) };
  }

  test("goes through half lines, a rename, late writes to the old file and a truncation", async () => {
    const cwd = folderWith({ "app.log": line("a") + line("b").slice(0, 20) });
    const [path, moved] = [join(cwd, "app.log"), join(cwd, "app.log.1")];
    const { shows } = follow(cwd, "app.log");
    await shows("a");
    appendFileSync(path, line("b").slice(20) + line("c"));
    renameSync(path, moved);
    await shows("abc");
    writeFileSync(path, line("d"));
    await shows("abcd");
    appendFileSync(moved, line("e"));
    await shows("abcde");
    writeFileSync(path, line("f") + line("g"));
    await shows("abcdefg");
  });

  test("waits for a rolling log, and shows each of its records once", async () => {
    const directory = scratchFolder();
    const { output, shows } = follow(directory, "app");
    await expect.poll(() => output.stderr).toContain("Waiting for it");
    const { configure, getLogger, flush } = getNamespace("follow");
    configure({ handlers: [rollingFileHandler("app", { directory, maxSize: 400 })] });
    for (const [batch, all] of [
      ["abcdefg", "abcdefg"],
      ["hijklmn", "abcdefghijklmn"],
    ]) {
      for (const message of batch) getLogger().info(message);
      await flush();
      await shows(all);
    }
    configure({ handlers: [] });
  });

  test("rolled files named one by one are one log", async () => {
    const cwd = folderWith({ "app.0001": line("a"), "app.0002": line("b") });
    const { shows } = follow(cwd, "app.0001", "app.0002");
    await shows("ab");
    writeFileSync(join(cwd, "app.0003"), line("c"));
    await shows("abc");
  });
});

test("a log in a legacy code page is printed, with one warning", async () => {
  const input = Buffer.from("café\nthé\n", "latin1");
  expect(await runDaybook(["logs"], { input })).toMatchObject({
    code: 0,
    stdout: "caf\ufffd\nth\ufffd\n",
    stderr: expect.stringMatching(/^daybook: Some bytes are not UTF-8.*\n$/),
  });
});

test("gzip is known by its bytes, under any name and on standard input", async () => {
  const cwd = folderWith({ "app.log.1": gzipSync(line("a")) });
  const input = gzipSync(line("b"));
  const { stdout } = await runDaybook(["logs", "--json", "app.log.1", "-"], { cwd, input });
  expect(messagesIn(stdout)).toBe("ab");
});

test.each([
  ["--level error", "GET / 200\n", "No line is a record, so the filters had no effect."],
  ["--since 1h", '{"level":"info","time":"1/2/25"}\n', "no time that can be read: 1."],
])("%s says why it cannot filter", async (options, input, hint) => {
  const { code, stderr } = await runDaybook(["logs", ...options.split(" ")], { input });
  expect([code, stderr]).toEqual([0, expect.stringContaining(hint)]);
});
