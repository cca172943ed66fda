import { readFileSync } from "node:fs";
import { postgresStorage } from "daybook/postgres";
import { sqliteStorage } from "daybook/sqlite";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { password, query, startPostgres } from "../support/postgres.mjs";
import { startScript } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { startTcpProxy } from "../support/tcp-proxy.mjs";
import { checkFirstLayout } from "./sql/layout-1.mjs";
import { sharedChecks, watchEnd } from "./sql/shared-checks.mjs";

describeWith(["postgres", "pgbouncer"], "Postgres storage", () => {
  let postgres, pooler;
  beforeAll(async () => {
    postgres = await startPostgres({ settings: { max_connections: 200, fsync: "off" } });
    pooler = await postgres.startPgBouncer();
  });
  afterAll(() => postgres?.stop());

  const storageAt = (url, options) => postgresStorage(postgres.pool(url), options);

  test.each(Object.keys(sharedChecks))("%s", async (name) => {
    const url = await postgres.createDatabase();
    const open = (options) => storageAt(url, options);
    const run = (text) => query(url, text);
    await expect(sharedChecks[name]({ open, run })).resolves.toBeUndefined();
  });

  test("tables of the first layout open", async () => {
    const url = await postgres.createDatabase();
    await query(url, readFileSync(new URL("fixtures/postgres-1.sql", import.meta.url), "utf8"));
    await expect(checkFirstLayout(storageAt(url))).resolves.toBeUndefined();
  });

  test("a role that may not create tables works once they exist", async () => {
    const url = await postgres.createDatabase();
    await query(url, `CREATE ROLE app LOGIN PASSWORD '${password}'`);
    await query(url, "REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    const storage = storageAt(url.replace("//daybook:", "//app:"));
    await expect(storage.list()).rejects.toThrow("permission denied for schema public");
    await storageAt(url).list();
    await query(url, "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO app");
    expect(await storage.open("log").append(["line"])).toMatchObject({ end: 1 });
  });

  test("the schema that the app's pool chooses also serves a lease's renewal", async () => {
    const url = await postgres.createDatabase();
    await query(url, "CREATE SCHEMA tenant");
    const onConnect = (client) => client.query("SET search_path = tenant");
    const log = postgresStorage(postgres.pool(url).on("connect", onConnect)).open("log");
    await log.tryLock();
    const expiry = async () => (await query(url, "TABLE tenant.daybook_leases"))[0].expires;
    await expect.poll(expiry).not.toBe(await expiry());
    await log.close();
  });

  test.each([
    ["off", "on"],
    ["remote_apply", "remote_apply"],
  ])("where synchronous_commit is %s, appends share a commit with %s", async (given, used) => {
    const url = await postgres.createDatabase();
    const pool = postgres.pool(url, { max: 1, options: `-c synchronous_commit=${given}` });
    const storage = postgresStorage(pool);
    await storage.list();
    const column = "setting text DEFAULT current_setting('synchronous_commit')";
    await query(url, `ALTER TABLE daybook_lines ADD ${column}`);
    await Promise.all(["a", "b", "c"].map((name) => storage.open(name).append(["line"])));
    const commits = "SELECT setting, count(*)::int FROM daybook_lines GROUP BY 1, xmin::text";
    expect(await query(url, commits)).toEqual([{ setting: used, count: 3 }]);
    expect((await pool.query("SHOW synchronous_commit")).rows).toEqual([
      { synchronous_commit: given },
    ]);
  });

  test("an append, an empty one and a read each take one round trip", async () => {
    const pool = postgres.pool(await postgres.createDatabase());
    const log = postgresStorage(pool).open("log");
    await log.read(0);
    let trips = 0;
    const client = await pool.connect();
    client.connection.on("readyForQuery", () => trips++);
    client.release();
    await log.append(["line"]);
    await log.append([]);
    await log.read(0, 0);
    await log.read(0);
    expect(trips).toBe(4);
  });

  test("a watcher is notified without polls, though the pool's only client is taken", async () => {
    const url = await postgres.createDatabase();
    const pool = postgres.pool(url, { max: 1 });
    const log = postgresStorage(pool, { pollInterval: 2 ** 30 }).open("log");
    const taken = await pool.connect();
    let calls = 0;
    log.watch(() => calls++);
    await expect.poll(() => calls).toBeGreaterThan(0);
    calls = 0;
    await storageAt(url).open("log").append(["line"]);
    await expect.poll(() => calls).toBeGreaterThan(0);
    taken.release();
    await pool.end();
    await expect(log.read(0)).rejects.toThrow("pool has been ended");
  });

  test("behind a pooler, one query polls all watched logs, even for one that came and went", async () => {
    const url = pooler.through(await postgres.createDatabase());
    const { port, links } = await startTcpProxy(pooler.port);
    const storage = storageAt(url.replace(`:${pooler.port}/`, `:${port}/`));
    const logs = ["a", "b", "c"].map((name) => storage.open(name));
    const calls = [0, 0, 0];
    logs.forEach((log, index) => log.watch(() => calls[index]++));
    await expect.poll(() => calls).toEqual([1, 1, 1]);
    const other = storageAt(url);
    await other.open("b").append(["line"]);
    await expect.poll(() => calls).toEqual([1, 2, 1]);
    const sent = links.map((link) => link.sent).join();
    expect(new Set(sent.match(/key IN \(.*?\)/g))).toEqual(new Set(["key IN ('a', 'b', 'c')"]));
    expect(sent).not.toContain('LISTEN "daybook_logs"');

    const seenEnd = watchEnd(logs[2]);
    await logs[2].append(["line"]);
    await other.remove("c");
    await expect.poll(seenEnd).toBe(0);
    await Promise.all(logs.map((log) => log.close()));
  });

  test.each([
    ["once the pool has ended", "", "await pool.end()"],
    ["on a pool that lets it exit", "allowExitOnIdle: true", ""],
  ])("a watcher and a lock keep no process alive %s", async (_, option, ending) => {
    const { ended } = startScript(`
      import pg from "pg";
      import { postgresStorage } from "daybook/postgres";
      const pool = new pg.Pool({ connectionString: "${await postgres.createDatabase()}", max: 1, ${option} });
      const log = postgresStorage(pool).open("log");
      const alive = setInterval(() => {}, 1000);
      await Promise.all([new Promise((resolve) => log.watch(resolve)), log.tryLock()]);
      clearInterval(alive);
      ${ending}`);
    expect(await ended).toMatchObject({ code: 0, stderr: "" });
  });
});

test("a wrong argument is named as the fault", () => {
  for (const wrong of [undefined, "postgres://localhost", new pg.Client(), pg.Pool]) {
    expect(() => postgresStorage(wrong)).toThrow(
      new TypeError('postgresStorage needs a Pool from the "pg" package.'),
    );
  }
  for (const wrong of [undefined, "app.db", new pg.Pool(), { exec() {}, prepare() {}, all() {} }]) {
    expect(() => sqliteStorage(wrong)).toThrow('needs an open database from "node:sqlite"');
  }
  const withOptions = (options) => () => postgresStorage(new pg.Pool(), options);
  expect(withOptions("app_")).toThrow("options must be an object");
  expect(withOptions({ prefix: 'a"; --' })).toThrow("prefix must be 1 to 40 lower-case letters");
  expect(withOptions({ timeout: 30 })).toThrow("timeout must be a whole number of milliseconds");
  expect(withOptions({ pollInterval: "1s" })).toThrow("pollInterval must be a whole number");
});
