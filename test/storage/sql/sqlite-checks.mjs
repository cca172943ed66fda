// As the shared checks, for SQLite alone. `connect(options)` gives a new connection to `file`.
import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { sqliteStorage } from "daybook/sqlite";
import { storageConformance } from "daybook/testing";
import { checkFirstLayout } from "./layout-1.mjs";
import { until, watchEnd } from "./shared-checks.mjs";

const valueOf = (database, query) => Object.values(database.prepare(query).get())[0];

/** The database, and a list of the statements that it is given from now on. */
function recording(database) {
  const statements = [];
  const record = (method) => (source) => (statements.push(source), database[method](source));
  return [{ exec: record("exec"), prepare: record("prepare") }, statements];
}

export const sqliteChecks = {
  async "the conformance suite passes on a file and in memory"({ connect }) {
    let count = 0;
    for (const database of [connect(), connect({ file: ":memory:" })]) {
      const create = () => sqliteStorage(database, { prefix: `case${++count}_` });
      for (const { run } of storageConformance(create)) await run();
    }
    assert.ok(count > 50);
  },

  async "tables of the first layout open"({ file, open }) {
    copyFileSync(new URL("../fixtures/sqlite-1.db", import.meta.url), file);
    await checkFirstLayout(open());
  },

  async "only a file is persistent"({ connect, open }) {
    assert.equal(open().persistent, true);
    assert.equal(sqliteStorage(connect({ file: ":memory:" })).persistent, false);
  },

  async "a read-only connection reads, and is refused a write"({ connect, open }) {
    await open().open("log").append(["line"]);
    const log = sqliteStorage(connect({ readOnly: true })).open("log");
    assert.deepEqual((await log.read(0)).lines, ["line"]);
    await assert.rejects(log.append(["more"]), /readonly/);
  },

  async "a database in UTF-16 keeps names and lines"({ connect }) {
    const database = connect();
    database.exec("PRAGMA encoding = 'UTF-16le'");
    const storage = sqliteStorage(database);
    await storage.open("é/\ud800").append(["\0é😀"]);
    assert.equal(valueOf(database, "PRAGMA encoding"), "UTF-16le");
    assert.deepEqual(await storage.listByPrefix("é/"), ["é/\ud800"]);
    assert.deepEqual((await storage.open("é/\ud800").read(0)).lines, ["\0é😀"]);
  },

  async "commits are synced in full, and appends that arrive together share one"({ connect }) {
    const database = connect();
    const [recorded, statements] = recording(database);
    const storage = sqliteStorage(recorded);
    await storage.list();
    for (const [set, expected] of Object.entries({ OFF: 2, EXTRA: 3 })) {
      database.exec(`PRAGMA synchronous = ${set}`);
      statements.length = 0;
      await Promise.all(["a", "b", "c"].map((name) => storage.open(name).append(["line"])));
      assert.equal(valueOf(database, "PRAGMA synchronous"), expected);
      assert.equal(statements.filter((source) => source === "BEGIN IMMEDIATE").length, 1);
    }
    assert.equal(valueOf(database, "PRAGMA journal_mode"), "wal");
  },

  async "an append waits for the app's transaction, and outlives its rollback"({ connect, run }) {
    const database = connect();
    const [recorded, statements] = recording(database);
    const log = sqliteStorage(recorded).open("log");
    await log.append(["first"]);
    database.exec("CREATE TABLE app (value)");
    database.exec("BEGIN");
    database.exec("INSERT INTO app VALUES (1)");
    statements.length = 0;
    let extent;
    const appending = log.append(["second"]).then((result) => (extent = result));
    await until(() => statements.filter((source) => source === "BEGIN").length > 2);
    assert.equal(extent, undefined);
    database.exec("ROLLBACK");
    assert.equal((await appending).end, 2);
    assert.deepEqual((await log.read(0)).lines, ["first", "second"]);
    assert.deepEqual(await run("SELECT * FROM app"), []);
  },

  async "an append waits for a write that the app is stepping through"({ connect, run }) {
    const database = connect();
    const log = sqliteStorage(database).open("log");
    await log.append(["first"]);
    database.exec("CREATE TABLE app (value)");
    const insert = database.prepare("INSERT INTO app VALUES (1), (2) RETURNING value");
    const appending = log.append(["second"]);
    for (const row of insert.iterate()) {
      assert.ok(row.value);
      await nextTurn();
    }
    assert.equal((await appending).end, 2);
    assert.equal((await run("SELECT * FROM app")).length, 2);
  },

  async "another writer blocks neither the thread nor reads, and not for ever"({ connect }) {
    const [database, other] = [connect(), connect()];
    // If SQLite did the waiting, the other connection would never get to commit.
    database.exec("PRAGMA busy_timeout = 1000000");
    const log = sqliteStorage(database).open("log");
    await log.append(["first"]);
    other.exec("BEGIN IMMEDIATE");
    const appending = log.append(["second"]);
    const hasty = sqliteStorage(database, { timeout: 1000 }).open("log");
    await assert.rejects(hasty.append(["never"]), /within 1 s: database is locked/);
    assert.deepEqual((await log.read(0)).lines, ["first"]);
    other.exec("COMMIT");
    assert.equal((await appending).end, 2);
    assert.equal(valueOf(database, "PRAGMA busy_timeout"), 1_000_000);
  },

  async "a full database refuses a whole batch, and works on"({ connect }) {
    const database = connect();
    const log = sqliteStorage(database).open("log");
    await log.append(["first"]);
    database.exec("PRAGMA max_page_count = 40");
    await assert.rejects(log.append(Array(20).fill("x".repeat(60_000))), /is full/);
    await log.append(["second"]);
    assert.deepEqual((await log.read(0)).lines, ["first", "second"]);
  },

  async "watchers read no table while nothing changes, and share a connection"({ connect }) {
    const database = connect();
    const [recorded, statements] = recording(database);
    const log = sqliteStorage(recorded, { pollInterval: 1 }).open("log");
    const seenEnd = watchEnd(log);
    const looks = () => statements.filter((source) => source.includes("data_version")).length;
    const quiet = async () => {
      statements.length = 0;
      await until(() => looks() > 5);
      return !statements.some((source) => source.includes("daybook_"));
    };
    await until(() => seenEnd() === 0);
    await until(quiet);
    await sqliteStorage(database).open("log").append(["line"]);
    await until(() => seenEnd() === 1);
    // The process must end though this watcher and this lock are left.
    assert.ok(await log.tryLock());
  },
};
