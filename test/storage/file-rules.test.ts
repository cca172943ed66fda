// Files under a model of Windows' and macOS's rules, which is not a run on those systems.
import fs from "node:fs";
import { join } from "node:path";
import { openDict, storageHandler, webhookHandler } from "daybook";
import { fileHandler, fileStorage } from "daybook/node";
import { storageConformance } from "daybook/testing";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { attach } from "../support/attach.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { startScript } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import {
  applyFileRules,
  fileRulesEnv,
  modelledSystems,
  refusals,
} from "../support/windows-rules.mjs";

const numbers = (count) => Array.from({ length: count }, (_, index) => `${index}`);
const linesOf = async (directory) => (await fileStorage(directory).open("log").read(0)).lines;

function startWithLog(system, directory, body) {
  const source = `
    import fs from "node:fs";
    import { fileStorage } from "daybook/node";
    const log = fileStorage(${JSON.stringify(directory)}).open("log");
    ${body}`;
  return startScript(source, { env: fileRulesEnv(system) });
}

function holdOpen(path) {
  const descriptor = fs.openSync(path, "r");
  onTestFinished(() => fs.closeSync(descriptor));
}

describeWith("ps", "files", () => {
  describe.each(modelledSystems)("by the rules of %s", (system) => {
    beforeEach(() => applyFileRules(system));

    for (const { name, run } of storageConformance(() => fileStorage(scratchFolder()))) {
      test(name, () => expect(run()).resolves.toBeUndefined());
    }

    test("a busy outbox delivers in order, reports nothing, and ends empty", async () => {
      const [endpoint, outbox] = [await startEndpoint(), fileStorage(scratchFolder())];
      const handler = webhookHandler({ url: endpoint.url, outbox, batch: true });
      const { log, reports } = attach(handler);
      for (const message of numbers(200)) {
        log.info(message);
        await new Promise(setImmediate);
      }
      await expect.poll(endpoint.messages).toEqual(numbers(200));
      const stored = outbox.open((await outbox.list())[0]);
      await expect.poll(() => stored.read(0)).toMatchObject({ start: 200, lines: [] });
      expect(reports).toEqual([]);
    });

    test("a dict is compacted while another instance writes without a pause", async () => {
      const directory = scratchFolder();
      const open = () => openDict("d", { storage: fileStorage(directory), initial: { count: 0 } });
      const [writer, compacter] = [await open(), await open()];
      let [written, isDone] = [0, false];
      const writing = (async () => {
        for (; !isDone; written++) {
          writer.increment("count");
          await writer.flush();
        }
      })();
      for (let round = 0; round < 10; round++) {
        compacter.increment("count");
        await compacter.compact();
      }
      isDone = true;
      await writing;
      await Promise.all([writer.close(), compacter.close()]);
      const reopened = await open();
      expect(reopened.get("count")).toBe(written + 10);
      await reopened.close();
    });

    test("processes that append and drop at once count without a gap or a repeat", async () => {
      const directory = scratchFolder();
      const body = `for (let won = 0; won < 40; ) {
        const { id, end } = await log.read(0, 0);
        if (!(await log.append([String(end)], { id, end }))) continue;
        if (++won % 10 === 0) await log.drop({ id, position: end - 5 });
      }`;
      for (const { ended } of [1, 2, 3].map(() => startWithLog(system, directory, body))) {
        expect(await ended).toMatchObject({ code: 0, stderr: "" });
      }
      expect(await linesOf(directory)).toEqual(numbers(120).slice(-6));
    });

    test("a reader syncs another's lines, and its own appends share that sync", async () => {
      const directory = scratchFolder();
      const log = fileStorage(directory).open("log");
      await log.append(["a"]);
      fs.appendFileSync(join(directory, "log.jsonl"), "b\ntorn");
      const sync = vi.spyOn(fs, "fdatasync");
      onTestFinished(() => sync.mockRestore());
      const refusedBefore = refusals.sync;
      await log.read(0);
      expect([sync.mock.calls.length, refusals.sync]).toEqual([1, refusedBefore]);
      await Promise.all([log.append(["c"]), log.read(0), log.append(["d"])]);
      expect(await linesOf(directory)).toEqual(["a", "b", "c", "d"]);
    });

    test("fileHandler's truncate empties the file", async () => {
      const path = join(scratchFolder(), "app.log");
      fs.writeFileSync(path, "an earlier run\n");
      const handler = fileHandler(path, { truncate: true, format: "{msg}" });
      const { log, reports } = attach(handler);
      log.info("this run");
      await handler.flush();
      expect([fs.readFileSync(path, "utf8"), reports]).toEqual(["this run\n", []]);
    });
  });

  describe("that another program keeps open on Windows", () => {
    beforeEach(() => applyFileRules("windows"));

    test("an outbox sends each record once, across a restart, and reports nothing", async () => {
      const [endpoint, directory] = [await startEndpoint(() => 503), scratchFolder()];
      const start = () => webhookHandler({ url: endpoint.url, outbox: fileStorage(directory) });
      const [first, second] = [start(), start()];
      const before = attach(first);
      before.log.info("0");
      await first.flush();
      holdOpen(
        join(
          directory,
          fs.readdirSync(directory).find((name) => name.endsWith(".jsonl")),
        ),
      );
      endpoint.answer = () => 200;
      for (const count of [2, 3, 4]) {
        before.log.info(`${count - 1}`);
        await expect.poll(endpoint.messages).toEqual(numbers(count));
      }
      await first.close();
      const after = attach(second);
      after.log.info("4");
      await expect.poll(endpoint.messages).toEqual(numbers(5));
      expect([...before.reports, ...after.reports]).toEqual([]);
    });

    test("storageHandler goes on saving, and says once that it cannot trim", async () => {
      const directory = scratchFolder();
      const handler = storageHandler(fileStorage(directory), { name: "log", maxRecords: 2 });
      const { log, reports } = attach(handler);
      for (const message of numbers(10)) {
        log.info(message);
        await handler.flush();
        if (message === "0") holdOpen(join(directory, "log.jsonl"));
      }
      expect((await handler.read()).map(({ message }) => message)).toEqual(["8", "9"]);
      expect(reports).toEqual([expect.stringContaining("EPERM")]);
    });
  });

  describe("without /proc, a lock whose lease has run out", () => {
    /** Finds every claim past its lease, without the wait. */
    const rivalSource = `
      const { now } = Date;
      const { statSync } = fs;
      fs.statSync = (path, options) => {
        const stats = statSync(path, options);
        if (/write-[^/]*$/.test(path) && stats) {
          console.log("looked");
          // The lease is judged by the next reading of the clock, and nothing else is.
          Date.now = () => ((Date.now = now), now() + 3_600_000);
        }
        return stats;
      };
      console.log("result", !!(await log.append(["rival"], { end: 1 })));`;

    async function stopInsideLock() {
      const directory = scratchFolder();
      const body = `
        await log.append(["first"]);
        const { writeSync } = fs;
        fs.writeSync = (...parameters) => {
          fs.writeSync = writeSync;
          writeSync(1, "stopping\\n");
          process.kill(process.pid, "SIGSTOP");
          return writeSync(...parameters);
        };
        console.log("result", !!(await log.append(["stopped"], { end: 1 })));`;
      const writer = startWithLog("macos", directory, body);
      await writer.printed(/stopping/);
      return { directory, writer };
    }

    test("stays with a writer that is only stopped", async () => {
      const { directory, writer } = await stopInsideLock();
      const rival = startWithLog("macos", directory, rivalSource);
      await rival.printed(/(looked\n){5}|result/);
      writer.child.kill("SIGCONT");
      expect((await writer.ended).stdout).toContain("result true");
      expect((await rival.ended).stdout).toContain("result false");
      expect(await linesOf(directory)).toEqual(["first", "stopped"]);
    });

    test("is broken if a later process has its dead owner's id", async () => {
      const { directory, writer } = await stopInsideLock();
      await writer.kill();
      const namesake = startScript("setInterval(() => {}, 1000);");
      const claims = join(directory, "log.lock");
      const [name] = fs.readdirSync(claims);
      const reused = join(claims, name.replace(`-${writer.child.pid}-`, `-${namesake.child.pid}-`));
      fs.renameSync(join(claims, name), reused);
      const before = new Date(Date.now() - 20_000);
      fs.utimesSync(reused, before, before);
      const next = startWithLog("macos", directory, 'await log.append(["next"]);');
      expect(await next.ended).toMatchObject({ code: 0, stderr: "" });
      expect(await linesOf(directory)).toEqual(["first", "next"]);
    });
  });
});
