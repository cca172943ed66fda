import fs from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { numbered, readAll } from "../conformance/expectations.js";
import { fileStorage } from "./index.js";

afterEach(() => vi.restoreAllMocks());

async function logWith(lines) {
  const directory = scratchFolder();
  const open = () => fileStorage(directory).open("log");
  const log = open();
  const { id } = await log.append(lines);
  const path = join(directory, "log.jsonl");
  const edit = (change) => fs.writeFileSync(path, change(fs.readFileSync(path, "utf8")));
  return { directory, path, id, log, open, edit };
}

test("a log is a header and the lines as given, under its own name", async () => {
  const { directory, path, id, log } = await logWith(['{"a":1}', '{"b":2}']);
  const header = `{"daybook":"log","version":1,"id":"${id}"`;
  expect(fs.readFileSync(path, "utf8")).toBe(
    `${header},"start":0,"name":"log"}\n{"a":1}\n{"b":2}\n`,
  );
  expect(log.locate(1)).toBe(`${path}:3`);
  await log.drop({ id, position: 1, text: "[1]" });
  expect(fs.readFileSync(path, "utf8")).toBe(
    `${header},"start":1,"name":"log","base":"[1]"}\n{"b":2}\n`,
  );
  expect(log.locate(1)).toBe(`${path}:2`);
  await log.close();
  expect(fs.readdirSync(directory)).toEqual(["log.jsonl"]);
});

test("awkward names stay inside the directory, apart even where case is ignored", async () => {
  const parent = scratchFolder();
  const storage = fileStorage(join(parent, "logs"));
  for (const name of ["../x", "a/b", "CON", "con.txt", "A", "a", "myDict"]) {
    const log = storage.open(name);
    await log.append(["line"]);
    await log.close();
  }
  expect(fs.readdirSync(parent)).toEqual(["logs"]);
  const files = fs.readdirSync(join(parent, "logs")).map((file) => file.replace(/~\w{20}/, "~"));
  expect(files.sort().join(" ")).toBe(
    "A~.jsonl CON~.jsonl ___x~.jsonl a.jsonl a_b~.jsonl con_txt~.jsonl myDict~.jsonl",
  );
});

test("a file cut at any byte keeps its complete lines, and takes the next append", async () => {
  const lines = ['{"a":"é😀"}', "plain }", '[{"b":[]},2]'];
  const { path, open } = await logWith(lines);
  const whole = fs.readFileSync(path);
  for (let length = 0; length <= whole.length; length++) {
    const cut = whole.subarray(0, length);
    fs.writeFileSync(path, cut);
    const kept = lines.filter((line) => cut.includes(line === "plain }" ? `${line}\n` : line));
    const [reader, writer] = [open(), open()];
    expect(await readAll(reader)).toEqual(kept);
    expect(fs.readFileSync(path)).toEqual(cut);
    expect((await writer.append(["next"])).end).toBe(kept.length + 1);
    expect(await readAll(reader)).toEqual([...kept, "next"]);
  }
});

test.each([
  ["a byte order mark", (text) => `\ufeff${text}`, 4],
  ["CRLF", (text) => text.replaceAll(/\r?\n/g, "\r\n"), 4],
  ["no final line break", (text) => text.trimEnd(), 4],
  ["blank lines", (text) => text.replaceAll("\n", "\n\r\n\n"), 10],
])("a file saved with %s works, on old handles and new", async (_, change, lastLine) => {
  const { path, id, log, open, edit } = await logWith(["[0]", "[1]", "[2]"]);
  await log.saveCheckpoint({ id, position: 2, text: "saved" });
  edit(change);
  expect(await readAll(open(), 2)).toEqual(["[2]"]);
  expect(open().locate(2)).toBe(`${path}:${lastLine}`);
  await open().drop({ id, position: 1, text: "base" });
  edit(change);
  expect(await log.append(["[3]"], { id, end: 3 })).toEqual({ id, start: 1, end: 4 });
  expect(await readAll(open())).toEqual(["[1]", "[2]", "[3]"]);
  expect((await open().readCheckpoint("base")).text).toBe("base");
});

test.each([
  ["a line is changed", (text) => text.replace("line 2", "lime 2"), "lime 2"],
  ["a line is removed", (text) => text.replace("line 2\n", ""), "line 3"],
  ["the file is restored from a backup", (text) => text.split("line 3")[0], "line 2"],
])("a checkpoint is ignored once %s", async (_, change, third) => {
  const { id, log, open, edit } = await logWith(numbered(9));
  await log.saveCheckpoint({ id, position: 5, text: "saved" });
  expect(await open().readCheckpoint("latest")).toEqual({ id, position: 5, text: "saved" });
  edit(change);
  expect(await open().readCheckpoint("latest")).toBeUndefined();
  expect((await readAll(log, 2))[0]).toBe(third);
});

test("a checkpoint file damaged at any byte is ignored", async () => {
  const { directory, id, log, open } = await logWith(numbered(3));
  await log.saveCheckpoint({ id, position: 2, text: "saved" });
  const path = join(directory, "log.checkpoint");
  const whole = fs.readFileSync(path);
  for (let at = 0; at < whole.length; at++) {
    fs.writeFileSync(
      path,
      whole.map((byte, index) => (index === at ? byte ^ 1 : byte)),
    );
    const reader = open();
    expect(await reader.readCheckpoint("latest")).toBeUndefined();
    expect(await readAll(reader, 2)).toEqual(["line 2"]);
  }
});

test.each([
  ["damaged", (text) => text.replace('"id"', "id"), /log\.jsonl:1: this is not the header/],
  ["another program's", () => "notes", /log\.jsonl:1: this is not the header/],
  ["in UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le"), /not in UTF-8/],
  ["from a later release", (text) => text.replace('"version":1', '"version":2'), /format 2/],
])("a file that is %s is refused and left alone", async (_, change, message) => {
  const { path, open, edit } = await logWith(["a"]);
  edit(change);
  const before = fs.readFileSync(path);
  await expect(open().read(0)).rejects.toThrow(message);
  await expect(open().append(["b"])).rejects.toThrow(message);
  expect(fs.readFileSync(path)).toEqual(before);
});

test("opening from a checkpoint, or reading near it, skips the history and the base", async () => {
  const { path, id, log, open } = await logWith(numbered(100_000, "x".repeat(100)));
  await log.saveCheckpoint({ id, position: 99_990, text: "saved" });
  await log.drop({ id, position: 1, text: "b".repeat(3_000_000) });
  const reads = vi.spyOn(fs, "readSync");
  const reader = open();
  expect((await reader.readCheckpoint("latest")).position).toBe(99_990);
  expect((await reader.read(99_990)).lines).toHaveLength(10);
  expect((await reader.read(99_000, 1)).lines).toEqual([`${"x".repeat(100)} 99000`]);
  expect(reader.locate(99_999)).toBe(`${path}:100000`);
  expect(reads.mock.results.reduce((sum, { value }) => sum + value, 0)).toBeLessThan(1_200_000);
  expect((await reader.read(0)).lines.join().length).toBeLessThan(4_000_000);
});

test("an append is one write and one sync, and appends that overlap share syncs", async () => {
  const { log } = await logWith(["a"]);
  await log.append(["b"]);
  const spies = ["writeSync", "fdatasync", "fsyncSync"].map((name) => vi.spyOn(fs, name));
  await log.append(numbered(1000));
  await log.read(0);
  expect(spies.map(({ mock }) => mock.calls.length)).toEqual([1, 1, 0]);
  await Promise.all(numbered(50).map((line) => log.append([line])));
  expect(spies.map(({ mock }) => mock.calls.length)).toEqual([51, 3, 0]);
});

test("a write that fills the disk names the file, and takes back no line", async () => {
  const { path, log, open } = await logWith(["a"]);
  const { writeSync } = fs;
  vi.spyOn(fs, "writeSync")
    .mockImplementationOnce((descriptor, bytes) => writeSync(descriptor, bytes, 0, 4))
    .mockImplementationOnce(() => {
      throw Object.assign(new Error("ENOSPC"), { code: "ENOSPC", syscall: "write" });
    });
  await expect(log.append(["b", "torn"])).rejects.toThrow(`ENOSPC '${path}'`);
  expect(await readAll(open())).toEqual(["a", "b"]);
  await log.append(["c"]);
  expect(await readAll(open())).toEqual(["a", "b", "c"]);
});

test("a reader is given no line that could not be synced", async () => {
  const { log } = await logWith(["a"]);
  vi.spyOn(fs, "fdatasync").mockImplementation((_, done) => done(new Error("EIO")));
  await expect(log.append(["b"])).rejects.toThrow("EIO");
  await expect(log.read(0)).rejects.toThrow("EIO");
});

test("an empty append syncs lines that their writer did not", async () => {
  const { path, id, open } = await logWith(["a"]);
  fs.appendFileSync(path, "b\n");
  const sync = vi.spyOn(fs, "fdatasync");
  expect(await open().append([])).toEqual({ id, start: 0, end: 2 });
  expect(sync).toHaveBeenCalledOnce();
});

test("a checkpoint follows its lines to the disk, so opening from it syncs nothing", async () => {
  const { path, id, open } = await logWith(["a"]);
  fs.appendFileSync(path, "b\n");
  const sync = vi.spyOn(fs, "fdatasync");
  await open().saveCheckpoint({ id, position: 2, text: "é" });
  expect(sync).toHaveBeenCalledOnce();
  expect((await open().readCheckpoint("latest")).text).toBe("é");
  expect((await open().read(2)).end).toBe(2);
  expect(sync).toHaveBeenCalledOnce();
});

test("a copy of a directory in use is free to use", async () => {
  const { directory, id, log } = await logWith(["a", "b"]);
  await log.saveCheckpoint({ id, position: 1, text: "saved" });
  await log.tryLock();
  const copy = join(scratchFolder(), "copy");
  fs.cpSync(directory, copy, { recursive: true });
  const copied = fileStorage(copy).open("log");
  expect(await copied.tryLock()).toBeDefined();
  expect((await copied.readCheckpoint("latest")).text).toBe("saved");
  expect((await copied.append(["c"], { id })).end).toBe(3);
  await Promise.all([log.close(), copied.close()]);
});

test("a drop keeps the file private", async () => {
  const { path, id, log } = await logWith(["a", "b"]);
  fs.chmodSync(path, 0o600);
  await log.drop({ id, position: 1 });
  expect(fs.statSync(path).mode & 0o777).toBe(0o600);
});

test("a deleted directory is not made again for an append to its old log", async () => {
  const { directory, id, log } = await logWith(["a"]);
  fs.rmSync(directory, { recursive: true });
  expect(await log.append(["b"], { id })).toBeUndefined();
  expect(fs.existsSync(directory)).toBe(false);
  expect((await log.append(["c"])).end).toBe(1);
});

test("other programs' files are not listed", async () => {
  const { directory } = await logWith(["a"]);
  fs.writeFileSync(join(directory, "app.jsonl"), '{"level":"info"}\n');
  fs.mkdirSync(join(directory, "folder.jsonl"));
  expect(await fileStorage(directory).list()).toEqual(["log"]);
});

test("another container's write claim is waited for until its lease ends", async () => {
  const { directory, log } = await logWith(["a"]);
  const claim = join(directory, "log.lock", "write-elsewhere-1-1-1-0");
  fs.writeFileSync(claim, "");
  const waiting = log.append(["b"]);
  expect(await readAll(log)).toEqual(["a"]);
  fs.utimesSync(claim, new Date(0), new Date(0));
  log.appendSync(["c"]);
  await waiting;
  expect(await readAll(log)).toEqual(["a", "b", "c"]);
});

test("a writer that stalls until another container breaks its lock does not claim success", async () => {
  const { directory, log } = await logWith(["a"]);
  const { writeSync } = fs;
  vi.spyOn(fs, "writeSync").mockImplementationOnce((...parameters) => {
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 11_000);
    fs.rmSync(join(directory, "log.lock"), { recursive: true });
    return writeSync(...parameters);
  });
  await expect(log.append(["b"], { end: 1 })).rejects.toThrow("lost its lock");
});

test("a listing by prefix opens only the files whose names can match", async () => {
  const storage = fileStorage(scratchFolder());
  for (const name of ["team/1", "team/2", "team_3", "team:4", "teams", "user/1", "user"]) {
    await storage.open(name).append(["line"]);
  }
  const opened = vi.spyOn(fs, "openSync");
  expect((await storage.listByPrefix("team/")).sort()).toEqual(["team/1", "team/2"]);
  const hints = opened.mock.calls.map(([path]) => /\w+(?=~)/.exec(path)?.[0]);
  expect(hints.sort()).toEqual(["team_1", "team_2", "team_4"]);
});

test("a log that could never be opened is not created", async () => {
  const storage = fileStorage(scratchFolder());
  for (const base of [{ id: "", position: 0 }, { id: "a", position: -1 }, { id: "a" }]) {
    await expect(storage.open("log").create(base)).rejects.toThrow("A new log needs");
  }
  expect(await storage.list()).toEqual([]);
});
