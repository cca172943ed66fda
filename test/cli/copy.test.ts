import { appendFileSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { httpSync, memoryStorage, openDict } from "daybook";
import { fileStorage } from "daybook/node";
import { expect, onTestFinished, test } from "vitest";
import { findProgram } from "../../scripts/programs.mjs";
import { batchOf, thrown } from "../errors/setup.mjs";
import { runDaybook, startDaybook, startServe } from "../support/cli.mjs";
import { freePort } from "../support/http.mjs";
import { contentsOf } from "../support/logs.mjs";
import { startPostgres } from "../support/postgres.mjs";
import { startRedis } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

/** A working directory whose folder `old` has these logs. */
async function project(logs = { a: ["1", "2"], b: ["3"] }) {
  const cwd = scratchFolder();
  const storage = (folder) => fileStorage(join(cwd, folder));
  for (const [name, lines] of Object.entries(logs)) {
    const log = storage("old").open(name);
    await log.append(lines);
    await log.close();
  }
  const files = () =>
    readdirSync(cwd, { recursive: true }).map((name) => [name, statSync(join(cwd, name)).mtimeMs]);
  return { cwd, storage, files, copy: (...words) => runDaybook(["copy", ...words], { cwd }) };
}

test("it copies a folder, leaves the source as it is, and says what it did", async () => {
  const { cwd, storage, files, copy } = await project();
  const before = files();
  expect(await copy("old", "new/")).toMatchObject({
    code: 0,
    stdout: `Copied 2 logs, 3 lines, from ${cwd}/old to ${cwd}/new.\n`,
    stderr: "",
  });
  expect(await contentsOf(storage("new"))).toEqual(await contentsOf(storage("old")));
  expect((await copy("old", "./old/")).stdout).toContain("Copied 0 logs");
  expect(files().filter(([name]) => name.startsWith("old"))).toEqual(before);
  expect(JSON.parse((await copy("folder:old", "new", "--json")).stdout)).toEqual({
    ...{ ok: true, from: `${cwd}/old`, to: `${cwd}/new`, copied: 0, current: 2, lines: 0 },
    ...{ failed: [], changed: [], onlyInTarget: [] },
  });
});

test("it fails for another log in the target, and for a file that it cannot read", async () => {
  const { cwd, storage, copy } = await project({ "a\x1b": ["1"], b: ["2"] });
  await storage("new").open("a\x1b").append(["own"]);
  writeFileSync(join(cwd, "old/c.jsonl"), "damaged\n");
  const { code, stderr } = await copy("old", "new");
  expect([code, ...stderr.trim().split("\n")]).toEqual([
    1,
    'daybook: Did not copy "a\\u001b". The target has another log of that name.',
    expect.stringContaining(`Did not copy "${cwd}/old/c.jsonl". Its first line is damaged`),
  ]);
  expect(await contentsOf(storage("new"))).toMatchObject({ "a\x1b": { lines: ["own"] }, b: {} });
});

test("it fails while the source is written to, and a run that was killed can be finished", async () => {
  const logs = Array.from({ length: 200 }, (_, index) => [`log-${index}`, ["line"]]);
  const { cwd, storage, copy } = await project(Object.fromEntries(logs));
  const killed = startDaybook(["copy", "old", "new/"], { cwd });
  await expect.poll(() => storage("new").list(), { interval: 1 }).toContain("log-0");
  await killed.kill();

  // It is stopped after its first log. One that has already ended by then proves nothing.
  let outcome;
  for (let round = 0; !outcome?.stderr && round < 20; round++) {
    const { child, ended } = startDaybook(["copy", "old", `next-${round}/`], { cwd });
    await expect.poll(() => storage(`next-${round}`).list(), { interval: 1 }).toContain("log-0");
    child.kill("SIGSTOP");
    appendFileSync(join(cwd, "old/log-0.jsonl"), "late\n");
    child.kill("SIGCONT");
    outcome = await ended;
  }
  expect(outcome.code).toBe(1);
  expect(outcome.stderr).toContain('The source changed while it was copied: "log-0". Stop');
  expect(await copy("old", "new")).toMatchObject({ code: 0, stderr: "" });
  expect(await contentsOf(storage("new"))).toEqual(await contentsOf(storage("old")));
});

test.each([
  ["missing", "new/", 2, "<from> is no folder or file that exists"],
  ["missing/", "new/", 1, "There are no logs in"],
  ["missing.db", "new/", 1, "There is no file"],
  ["old", "new", 2, "Write folder:PATH, sqlite:PATH"],
  ["old", "mysql://ada:s3cret@127.0.0.1/app.db", 2, "<to> is no folder"],
  ["old", "ada:s3cret@127.0.0.1/app.db", 2, "<to> is no folder"],
  ["old", "postgres:/ada:s3cret@127.0.0.1/app", 2, "<to> takes a URL such as postgres://"],
  ["redis://ada:1/s3cret@127.0.0.1", "new/", 2, "<from> takes a URL such as redis://"],
])("%s to %s is refused, and nothing is created", async (from, to, code, message) => {
  const { files, copy } = await project();
  const before = files();
  const outcome = await copy(from, to);
  expect(outcome).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
  expect(outcome.stderr).not.toContain("s3cret");
  expect(files()).toEqual(before);
});

describeWith(["redis", "postgres", "currentNode"], "between all four kinds", () => {
  test("devices with pending writes, and error groups, go on after each move", async () => {
    const options = { cwd: scratchFolder(), node: findProgram("currentNode") };
    const [redis, postgres] = await Promise.all([
      startRedis(),
      startPostgres({ onEnd: onTestFinished }),
    ]);
    const places = [
      ["--dir", "first/"],
      ["--redis", redis.url],
      ["--postgres", postgres.url],
      ["--sqlite", "data/daybook.db"],
      ["--dir", "last/"],
    ];
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const serve = (place) => startServe([...place, "--port", `${port}`], options);
    const post = async (path, body) =>
      (await fetch(url + path, { method: "POST", body, headers: { connection: "close" } })).json();
    async function succeed(...words) {
      expect(await runDaybook(words, options)).toMatchObject({ code: 0, stderr: "" });
    }
    async function device(name, storage = memoryStorage()) {
      const sync = httpSync({ url, live: false });
      const dict = await openDict(name, { storage, sync });
      dict.on("error", () => {});
      onTestFinished(() => dict.close());
      return dict;
    }

    let server = await serve(places[0]);
    const names = ["whole", "team/compacted"];
    const devices = (storage) => Promise.all(names.map((name) => device(name, storage)));
    const asleep = memoryStorage();
    const [writers, sleepers] = [await devices(), await devices(asleep)];
    const syncAll = (dicts) => Promise.all(dicts.map((dict) => dict.sync({ timeout: 60_000 })));
    const written = [];
    function write(value) {
      written.push(value);
      for (const dict of writers) dict.set("values", [...written]);
    }
    write("first");
    await syncAll(writers);
    await syncAll(sleepers);
    for (const dict of sleepers) await dict.close();

    for (const [index, to] of places.slice(1).entries()) {
      const from = places[index];
      // The server may yet save something, which this run would report.
      expect((await runDaybook(["copy", from[1], to[1]], options)).stdout).toContain("Copied");
      write(`after the first copy to ${to[0]}`);
      await syncAll(writers);
      await post("/logs", batchOf([thrown("No cart")]));
      await server.kill("SIGTERM");
      write(`pending during the move to ${to[0]}`);
      await succeed("dict", "compact", names[1], ...from);
      await succeed("copy", from[1], to[1]);

      server = await serve(to);
      await syncAll(writers);
      expect((await post("/inspector/api/errors")).groups).toMatchObject([{ events: index + 1 }]);
    }

    const woken = await devices(asleep);
    for (const dict of woken) dict.set("woken", true);
    await syncAll(woken);
    const all = [...writers, ...woken, ...(await devices())];
    await syncAll(all);
    for (const dict of all) {
      expect([dict.get([]), dict.conflicts]).toEqual([{ values: written, woken: true }, []]);
    }
    const whole = (folder) => readFileSync(join(options.cwd, folder, "whole.jsonl"), "utf8");
    expect(whole("last").startsWith(whole("first"))).toBe(true);
  });
});
