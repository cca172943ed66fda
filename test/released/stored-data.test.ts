// A released build writes, and today's opens what it left.
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { releasedEntry, releases } from "../../scripts/released.mjs";
import { freePort, listenWithFetch } from "../support/http.mjs";
import { startScript } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { builds, openIn, startServer, syncAll, writeEveryKind } from "./builds.mjs";

const { today } = builds;

describe.each(releases)("a dict of %s", (release) => {
  const released = builds[release];

  it.each(["whole", "compacted"])("opens %s, with its history, and takes more", async (kind) => {
    const folder = scratchFolder();
    const old = await openIn(released, folder, { initial: { count: 0 } });
    const values = writeEveryKind(old, "values");
    if (kind === "compacted") await old.compact();
    // A burst is stored in runs, and leaves a checkpoint.
    for (let count = 0; count < 3000; count++) old.increment("count");
    await old.flush();
    const history = await old.history();
    const earlier = await old.at(1500);
    await old.close();

    const dict = await openIn(today, folder);
    expect(dict.get([])).toEqual({ values, count: 3000 });
    expect(await dict.history()).toMatchObject(history);
    expect(await dict.at(1500)).toEqual(earlier);
    dict.increment("count");
    await dict.close();
    expect((await openIn(today, folder)).get("count")).toBe(3001);
  });

  it("opens from its export", async () => {
    const old = await openIn(released, scratchFolder());
    const values = writeEveryKind(old, "values");
    const file = join(scratchFolder(), "board.json");
    await released.writeDict(file, old);
    expect((await today.readDict(file)).get([])).toEqual({ values });
  });

  it.each(["whole", "compacted"])(
    "opens a synced copy and its server's folder, both %s, and delivers what was pending once",
    async (kind) => {
      const [serverFolder, folder] = [scratchFolder(), scratchFolder()];
      const rules = { validate: (_entry, { get }) => get("secret") === undefined || "no secrets" };
      const { url, replace } = await startServer(released, serverFolder, {
        rules,
        authorize: () => "ada",
      });
      const old = await openIn(released, folder, { url, initial: { count: 0 } });
      const confirmed = writeEveryKind(old, "confirmed");
      old.set("secret", 1);
      await old.sync();
      old.link.isOnline = false;
      const pending = writeEveryKind(old, "pending");
      old.increment("count");
      if (kind === "compacted") {
        await old.compact();
        await (await openIn(released, serverFolder)).compact();
      }
      const pendingCount = old.status.pending;
      await old.close();

      await replace(today);
      const dict = await openIn(today, folder, { url, isOnline: false });
      const expected = { confirmed, pending, count: 1 };
      expect(dict.get([])).toEqual(expected);
      expect(dict.status.pending).toBe(pendingCount);
      expect(dict.rejected).toMatchObject([{ reason: "no secrets", operations: [{ value: 1 }] }]);
      dict.link.isOnline = true;
      await dict.sync();
      const fresh = await openIn(today, scratchFolder(), { url });
      await fresh.sync();
      expect([dict.get([]), fresh.get([])]).toEqual([expected, expected]);
    },
  );
});

it.each(["whole", "compacted"])("keeps the conflicts that e7f4467 left %s", async (kind) => {
  const released = builds.e7f4467;
  const { url } = await startServer(released, scratchFolder());
  const folder = scratchFolder();
  const old = await openIn(released, folder, { url });
  const other = await openIn(released, scratchFolder(), { url });
  old.set("tasks", [{ title: "a" }]);
  await syncAll(old, other);
  other.delete(["tasks", 0]);
  await other.sync();
  for (const title of ["dismissed", "kept"]) old.set(["tasks", 0, "title"], title);
  await old.sync();
  await old.dismiss(old.conflicts[0]);
  if (kind === "compacted") await old.compact();
  const { conflicts } = old;
  expect(conflicts).toMatchObject([{ operations: [{ value: "kept" }] }]);
  await old.close();

  const dict = await openIn(today, folder, { url });
  await dict.sync();
  expect(dict.conflicts).toMatchObject(conflicts);
  await dict.dismiss(dict.conflicts[0]);
  await dict.close();
  expect((await openIn(today, folder, { url })).conflicts).toEqual([]);
});

describe.each(releases)("records of %s", (release) => {
  /** Loggers belong to the whole process, so each build logs in a process of its own. */
  function startLogging(build, handler, body) {
    const entry = (name, today) =>
      build === "today" ? today : pathToFileURL(releasedEntry(name, "node", build));
    return startScript(`
      import * as daybook from "${entry("index", "daybook")}";
      import { fileStorage, rollingFileHandler } from "${entry("node", "daybook/node")}";
      daybook.configure({ handlers: [${handler}] });
      const log = daybook.getLogger("app");
      ${body}
    `);
  }
  async function logWith(build, handler, body) {
    const ending = "await daybook.flush(); process.exit(0);";
    const { code, stderr } = await startLogging(build, handler, body + ending).ended;
    expect(code, stderr).toBe(0);
  }
  const logTwo =
    'log.error("first fault", { id: 7 }); log.error("second fault", new Error("cause"));';

  it.each(["webhookHandler", "collectorHandler", "otlpHandler", "slackHandler"])(
    "leave the outbox of %s, once and in order",
    async (name) => {
      const port = await freePort();
      const outbox = `fileStorage(${JSON.stringify(scratchFolder())})`;
      // A Slack message would otherwise quote the records before its own.
      const options = name === "slackHandler" ? "context: 0" : "";
      const handler = `daybook.${name}({ url: "http://127.0.0.1:${port}/in", outbox: ${outbox}, ${options} })`;
      await logWith(release, handler, logTwo);

      const received = [];
      await listenWithFetch(async (request) => {
        // One post may hold a record's text twice, as a summary and in full.
        received.push(...new Set((await request.text()).match(/(first|second|third) fault/g)));
        return new Response("ok");
      }, port);
      startLogging("today", handler, 'log.error("third fault"); process.stdin.resume();');
      await expect.poll(() => received).toEqual(["first fault", "second fault", "third fault"]);
    },
  );

  it("are read back from a storage", async () => {
    const folder = scratchFolder();
    await logWith(
      release,
      `daybook.storageHandler(fileStorage(${JSON.stringify(folder)}))`,
      logTwo,
    );
    const handler = today.storageHandler(today.fileStorage(folder));
    onTestFinished(() => handler.close());
    expect(await handler.read()).toMatchObject([
      { level: "error", name: "app", message: "first fault", tags: { id: 7 } },
      { message: "second fault", error: { message: "cause" } },
    ]);
  });

  it("are read back from rolled files, which today's build rolls on", async () => {
    const folder = scratchFolder();
    const file = join(folder, "app.log");
    const compress = release === "465c936" ? "" : "compress: true";
    const handler = `rollingFileHandler(${JSON.stringify(file)}, { maxSize: 2000, ${compress} })`;
    const logFrom = (first) => `
      for (let id = ${first}; id < ${first} + 60; id++) {
        log.info("é", { id });
        if (id % 5 === 0) await daybook.flush();
      }`;
    await logWith(release, handler, logFrom(0));
    const rolled = readdirSync(folder);
    expect(rolled.length).toBeGreaterThan(2);
    expect(rolled.some((name) => name.endsWith(".gz"))).toBe(compress !== "");
    await logWith("today", handler, logFrom(60));

    const reader = today.rollingFileHandler(file);
    onTestFinished(() => reader.close());
    const found = (await reader.read()).map(({ message, tags }) => [message, tags.id]);
    expect(found).toEqual(Array.from({ length: 120 }, (_, id) => ["é", id]));
  });

  it.each([
    [release, "today"],
    ["today", release],
  ])("go from the client %s to the collector %s", async (client, server) => {
    const handler = builds[server].memoryHandler();
    const namespace = builds[server].getNamespace(`collector-${client}-${server}`);
    const logger = namespace.getLogger("collected", { handlers: [handler], propagate: false });
    const { url } = await startServer(builds[server], scratchFolder(), { logger });
    await logWith(client, `daybook.collectorHandler({ url: "${url}" })`, logTwo);
    await expect
      .poll(() => handler.records)
      .toMatchObject([
        { message: "first fault", tags: { id: 7 } },
        { message: "second fault", error: { message: "cause" } },
      ]);
  });
});
