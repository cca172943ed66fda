import { postgresStorage } from "daybook/postgres";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort } from "../support/ports.mjs";
import { password, query, startPostgres } from "../support/postgres.mjs";
import { describeWith } from "../support/requirements.mjs";
import { startTcpProxy } from "../support/tcp-proxy.mjs";
import { killWriters, ledgerWriters } from "./sql/kill-writers.mjs";
import { watchEnd } from "./sql/shared-checks.mjs";

describeWith(["postgres", "ps"], "Postgres storage under faults", () => {
  let postgres;
  beforeAll(async () => {
    // With these settings, a commit that the driver did not make synchronous is lost by a kill.
    postgres = await startPostgres({
      settings: { synchronous_commit: "off", wal_writer_delay: "10s" },
    });
  });
  afterAll(() => postgres?.stop());

  let count = 0;
  /** Gives the function that opens a log in new tables, on a pool of its own. */
  function newTables() {
    const prefix = `test${++count}_`;
    const open = (name, { port = postgres.port, pool, ...options } = {}) => {
      pool ??= postgres.pool(postgres.url.replace(`:${postgres.port}/`, `:${port}/`));
      return postgresStorage(pool, { prefix, ...options }).open(name);
    };
    return Object.assign(open, { prefix });
  }

  /** A proxy that does something to the link, the first time that a client sends this text. */
  function atFirst(text, fault) {
    let hasHappened = false;
    return startTcpProxy(postgres.port, (sent, link) => {
      if (hasHappened || !sent.includes(text)) return;
      hasHappened = true;
      link[fault]();
    });
  }

  test("lines, checkpoints, a lock and a watcher outlive SIGKILL of Postgres", async () => {
    const open = newTables();
    const [log, watched] = [open("log"), open("log", { pollInterval: 2 ** 30 })];
    const seenEnd = watchEnd(watched);
    const { id } = await log.append(["a", "b", "c"]);
    await log.drop({ id, position: 1, text: "base" });
    await log.saveCheckpoint({ id, position: 2, text: "saved" });
    await expect.poll(seenEnd).toBe(3);
    await log.tryLock();

    await postgres.kill();
    const duringOutage = log.read(0);
    await postgres.start();
    expect(await duringOutage).toEqual({ id, start: 1, end: 3, lines: ["b", "c"] });
    expect(await query(postgres.url, `TABLE ${open.prefix}leases`)).toHaveLength(1);
    expect(await log.readCheckpoint("latest")).toEqual({ id, position: 2, text: "saved" });
    expect(await log.readCheckpoint("base")).toEqual({ id, position: 1, text: "base" });
    for (const end of [4, 5]) {
      await log.append(["more"]);
      await expect.poll(seenEnd).toBe(end);
    }
    await Promise.all([log.close(), watched.close()]);
  });

  test("a dict's writes each count once while Postgres is killed again and again", async () => {
    const write = ledgerWriters({ client: "pg", place: postgres.url, key: "first", noteSize: 0 });
    await write({}, async (flushed) => {
      for (let kills = process.env.DAYBOOK_LONG ? 20 : 2; kills > 0; kills--) {
        await postgres.restart();
        await expect.poll(flushed).toBeGreaterThan(flushed() + 2);
      }
      await postgres.kill();
    });
    await postgres.start();
    await write({}, () => {});
  });

  test("SIGKILLs of two writers lose no flushed write", { timeout: 600_000 }, async () => {
    await killWriters({ client: "pg", place: await postgres.createDatabase() });
  });

  test("an append whose reply is lost rejects, and is not sent again", async () => {
    const log = newTables()("log", await atFirst("WITH given", "loseReply"));
    await expect(log.append(["once"])).rejects.toThrow("Connection terminated");
    await log.append(["next"]);
    expect((await log.read(0)).lines).toEqual(["once", "next"]);
  });

  test("a drop whose reply is lost is sent again, and keeps its base", async () => {
    const log = newTables()("log", await atFirst("SET start", "loseReply"));
    const base = { id: (await log.append(["a", "b"])).id, position: 1, text: "base" };
    await log.drop(base);
    expect(await log.readCheckpoint("base")).toEqual(base);
  });

  test("a call on a silent connection times out, and the next takes another", async () => {
    const open = newTables();
    await open("log").append(["line"]);
    const { port } = await atFirst("WITH sizes", "silence");
    const log = open("log", { port, timeout: 2000 });
    await expect(log.read(0)).rejects.toThrow("Postgres did not answer within 2 s.");
    await expect.poll(async () => (await log.read(0)).lines).toEqual(["line"]);
  });

  test("a call times out while the app holds the whole pool, and takes no client later", async () => {
    const pool = postgres.pool(postgres.url, { max: 1 });
    const taken = await pool.connect();
    const log = newTables()("log", { pool, timeout: 1000 });
    await expect(log.append(["line"])).rejects.toThrow("did not answer within 1 s");
    taken.release();
    await expect.poll(() => pool.idleCount).toBe(1);
  });

  test("a watcher whose connection falls silent still hears", async () => {
    const open = newTables();
    const { port, links } = await startTcpProxy(postgres.port);
    const watched = open("log", { port, pollInterval: 2 ** 30 });
    const seenEnd = watchEnd(watched);
    await expect.poll(seenEnd).toBe(0);
    links.find(({ sent }) => sent.includes("LISTEN")).silence();
    await open("log").append(["line"]);
    await expect.poll(seenEnd).toBe(1);
    await watched.close();
  });

  test("a row that somebody keeps locked holds up only its own log, and not for ever", async () => {
    const open = newTables();
    const pool = postgres.pool(postgres.url);
    const storage = postgresStorage(pool, { prefix: open.prefix });
    await storage.open("locked").append(["first"]);
    const frozen = await pool.connect();
    await frozen.query(`BEGIN; SELECT FROM ${open.prefix}logs FOR UPDATE`);
    const [locked, free] = ["locked", "free"].map((name) => storage.open(name).append(["line"]));
    const hasty = open("locked", { timeout: 1000 }).append(["never"]);
    await expect(hasty).rejects.toThrow("did not answer within 1 s");
    expect(await free).toMatchObject({ end: 1 });
    await frozen.query("ROLLBACK");
    frozen.release();
    expect(await locked).toMatchObject({ end: 2 });
  });

  test("a peer that falls silent in the middle of a long append is cut off", async () => {
    const open = newTables();
    await open("log").append(["first"]);
    // By then the first message has locked the log, and the last is far from sent.
    const { port } = await startTcpProxy(postgres.port, (_, link) => {
      if (link.sent.length > 2_000_000) link.silence();
    });
    const long = open("log", { port, timeout: 2000 }).append(["x".repeat(4_000_000)]);
    await expect(long).rejects.toThrow("did not answer within 2 s");
    expect(await open("log").append(["second"])).toMatchObject({ end: 2 });
  });

  test("a wrong address or password is reported at once, without the password", async () => {
    const open = newTables();
    const refused = open("log", { port: await freePort(), timeout: 2 ** 30 });
    await expect(refused.read(0)).rejects.toThrow("ECONNREFUSED");
    const pool = postgres.pool(postgres.url.replace(password, "wrong"));
    await expect(open("log", { pool, timeout: 2 ** 30 }).read(0)).rejects.toThrow(
      /^password authentication failed for user "daybook"$/,
    );
  });
});
