import fs from "node:fs";
import { join } from "node:path";
import { getNamespace, memoryStorage, storageHandler } from "daybook";
import { fileStorage } from "daybook/node";
import { expect, test } from "vitest";
import { runDaybook } from "../support/cli.mjs";
import { startScript } from "../support/processes.mjs";
import { startRedis, startRedisCluster } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const withLog = (directory, body) => `
  import fs from "node:fs";
  import { fileStorage } from "daybook/node";
  const log = fileStorage(${JSON.stringify(directory)}).open("log");
  ${body}`;

/** Stops for good in the middle of a write, with the lock held. */
const stuckWriter = `
  const { writeSync } = fs;
  await log.append(["first"]);
  await log.tryLock();
  fs.writeSync = (descriptor) => {
    writeSync(descriptor, "to");
    writeSync(1, "stuck\\n");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  };
  await log.append(["torn"]);`;

const inWorker = (source) => `
  import { Worker } from "node:worker_threads";
  const worker = new Worker(${JSON.stringify(source)}, { eval: true });`;

const linesOf = async (directory) => (await fileStorage(directory).open("log").read(0)).lines;

test("processes and threads that append and drop at once count without a gap or a repeat", async () => {
  const directory = scratchFolder();
  const counter = withLog(
    directory,
    `for (let won = 0; won < 60; ) {
      const { id, start, end, lines } = await log.read(0);
      if (lines.some((line, index) => line !== String(start + index))) throw new Error(lines.join());
      if (!(await log.append([String(end), String(end + 1)], { id, end }))) continue;
      if (++won % 10 === 0) await log.drop({ id, position: end - 5, text: "base" });
    }`,
  );
  const writers = [counter, counter, inWorker(counter), inWorker(counter)];
  for (const { ended } of writers.map((source) => startScript(source))) {
    expect(await ended).toMatchObject({ code: 0, stderr: "" });
  }
  expect((await linesOf(directory)).slice(-7).join(" ")).toBe("473 474 475 476 477 478 479");
});

test("a live writer is waited for, and a killed one's locks are broken by several at once", async () => {
  const directory = scratchFolder();
  const stuck = startScript(withLog(directory, stuckWriter));
  await stuck.printed(/stuck/);
  const rival = `const won = log.append(["won"], { end: 1 }); console.log("waiting"); await won;`;
  const rivals = [1, 2, 3].map(() => startScript(withLog(directory, rival)));
  for (const { printed } of rivals) await printed(/waiting/);
  expect(await linesOf(directory)).toEqual(["first"]);

  await stuck.kill();
  for (const { ended } of rivals) expect(await ended).toMatchObject({ code: 0, stderr: "" });
  expect(await linesOf(directory)).toEqual(["first", "won"]);
  const log = fileStorage(directory).open("log");
  expect(await log.tryLock()).toBeDefined();
  await log.close();
  expect(fs.readdirSync(directory)).toEqual(["log.jsonl"]);
});

test("a dead writer's lock is broken though its process id is in use again", async () => {
  const directory = scratchFolder();
  const stuck = startScript(withLog(directory, stuckWriter));
  await stuck.printed(/stuck/);
  await stuck.kill();
  const claims = join(directory, "log.lock");
  for (const name of fs.readdirSync(claims)) {
    const reused = name.replace(`-${stuck.child.pid}-`, `-${process.pid}-`);
    expect(reused).not.toBe(name);
    fs.renameSync(join(claims, name), join(claims, reused));
  }
  expect((await fileStorage(directory).open("log").append(["next"])).end).toBe(2);
});

test("a thread terminated in the middle of a write leaves no lock", async () => {
  const directory = scratchFolder();
  const host = startScript(`${inWorker(withLog(directory, stuckWriter))}
    process.stdin.on("data", () => worker.terminate());`);
  await host.printed(/stuck/);
  host.child.stdin.write("\n");
  expect((await fileStorage(directory).open("log").append(["next"])).end).toBe(2);
  expect(host.child.exitCode).toBeNull();
});

test("a watcher hears another process, and neither it nor a lock keeps that process alive", async () => {
  const directory = join(scratchFolder(), "not-yet");
  const log = fileStorage(directory).open("log");
  let seen;
  log.watch(async () => (seen = (await log.read(0)).lines));
  const body = `log.watch(() => {}); await log.tryLock(); await log.append(["a"]);`;
  expect(await startScript(withLog(directory, body)).ended).toMatchObject({ code: 0 });
  await expect.poll(() => seen).toEqual(["a"]);
  await log.close();
});

test.each([
  ["process.exit(3)", { code: 3 }],
  ['throw new Error("crash")', { code: 1 }],
  ['process.kill(process.pid, "SIGTERM"); setInterval(() => {}, 1000)', { signal: "SIGTERM" }],
])("storageHandler saves every record before %s", async (ending, status) => {
  const directory = scratchFolder();
  const { ended } = startScript(`
    import { configure, getLogger, storageHandler } from "daybook";
    import { fileStorage } from "daybook/node";
    configure({ handlers: [storageHandler(fileStorage(${JSON.stringify(directory)}))] });
    for (let n = 0; n < 5000; n++) {
      getLogger().info(String(n));
      if (n === 100) await null;
    }
    ${ending}`);
  expect(await ended).toMatchObject(status);
  const records = await storageHandler(fileStorage(directory)).read();
  expect(records.map(({ message }) => Number(message))).toEqual([...Array(5000).keys()]);
});

test("storageHandler's export is a file that the command reads", async () => {
  const handler = storageHandler(memoryStorage(), { maxRecords: 2 });
  const namespace = getNamespace(["bug report"]);
  namespace.configure({ handlers: [handler] });
  for (const message of ["dropped", "clicked", "two\nlines"]) namespace.getLogger().info(message);
  const report = join(scratchFolder(), "report.jsonl");
  fs.writeFileSync(report, await handler.export());
  const { stdout } = await runDaybook(["logs", report, "--json"]);
  const records = stdout.trimEnd().split("\n");
  expect(records.map((line) => JSON.parse(line).message)).toEqual(["clicked", "two\nlines"]);
  expect(await handler.export({ filter: { level: "error" } })).toBe("");
});

describeWith("redis", "a Redis watcher and lock", () => {
  test.each([
    ["createClient", startRedis, ({ url }) => ({ url })],
    ["createCluster", startRedisCluster, ({ urls }) => ({ rootNodes: [{ url: urls[0] }] })],
  ])("keep no process alive once the client from %s closes", async (create, start, options) => {
    const { ended } = startScript(`
      import { ${create} } from "redis";
      import { redisStorage } from "daybook/redis";
      const client = await ${create}(${JSON.stringify(options(await start()))}).connect();
      const log = redisStorage(client).open("log");
      const subscribed = new Promise((resolve) => log.watch(resolve));
      await log.tryLock();
      await subscribed;
      await client.close();`);
    expect(await ended).toMatchObject({ code: 0, stderr: "" });
  });
});
