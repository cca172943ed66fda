import { outcomeOf } from "@daybook/core";
import type { Checkpoint, LogLock, LogStorage, StoredLog } from "@daybook/core";
import { HandleResources } from "../handle-resources.js";
import { checkName, contains } from "../rules.js";
import { Sequence } from "../sequence.js";
import { Database, type Store } from "./database.js";
import { IndexedDbAppender } from "./indexed-db-appender.js";
import { parkingFor } from "./indexed-db-parking.js";
import { clearLog, dropLines, readLog, readPage } from "./indexed-db-records.js";
import { postOnce } from "./tab-channel.js";
import { tryTabLock } from "./tab-lock.js";
import { TabNews } from "./tab-news.js";

const scopeOf = (databaseName: string) => `daybook:${databaseName}`;

/** Keeps logs in an IndexedDB database of their own, shared by the origin's tabs and workers. */
export function indexedDbStorage(databaseName = "daybook"): LogStorage {
  if (typeof databaseName !== "string") throw new TypeError("A database's name must be text.");
  return openStorage(databaseName, tryTabLock);
}

/**
 * The same logs, for dicts alone. Their tabs choose a leader by messages, so this leaves the lock out
 * of the bundle. Where there are no tabs, each instance leads itself.
 */
export function defaultDictStorage(): LogStorage {
  const lock = { signal: new AbortController().signal, async release() {} };
  return openStorage("daybook", () => Promise.resolve(lock));
}

type TryLock = (name: string) => Promise<LogLock | undefined>;

function openStorage(databaseName: string, tryLock: TryLock): LogStorage {
  const scope = scopeOf(databaseName);
  const database = new Database(databaseName, () => postOnce(scope, ""));

  return {
    persistent: true,
    open(name) {
      checkName(name);
      return openLog(database, databaseName, name, tryLock);
    },
    // Heads have text keys, which sort before all arrays.
    list: () =>
      database.transact(
        (store) => store.getAllKeys(IDBKeyRange.upperBound([])) as Promise<string[]>,
        "readonly",
      ),
    async remove(name) {
      const parking = parkingFor(databaseName, name);
      parking.forget(parking.keys());
      await database.transact((store) => clearLog(store, name));
      postOnce(scope, name);
    },
  };
}

function openLog(
  database: Database,
  databaseName: string,
  name: string,
  tryLock: TryLock,
): StoredLog {
  const scope = scopeOf(databaseName);
  const parking = parkingFor(databaseName, name);
  const news = new TabNews(scope, name, parking.prefix);
  const appender = new IndexedDbAppender(database, name, parking, () => news.announce());
  // Each write waits for the last, so they keep their order even when one is made again.
  const writes = new Sequence();
  const resources = new HandleResources();

  const write = <Result>(step: () => Promise<Result>) => resources.track(writes.run(step));

  return {
    append: (lines, condition) => write(() => appender.append(lines, condition)),
    park: (lines) => appender.park(lines),

    async read(from, limit = Infinity) {
      if (parking.keys()[0]) {
        // Without room for them they stay parked, and the rest of the log can still be read.
        await write(() => appender.append([])).catch((error: Error) => {
          if (outcomeOf(error)) throw error;
        });
      }
      const page = await database.transact(
        (store) => readPage(store, name, from, limit),
        "readonly",
      );
      appender.saw(page);
      return page;
    },

    saveCheckpoint: (checkpoint) =>
      write(() => database.transact((store) => saveCheckpoint(store, name, checkpoint))),
    readCheckpoint: (which) =>
      database.transact((store) => readCheckpoint(store, name, which), "readonly"),
    drop: (base) => write(() => database.transact((store) => dropLines(store, name, base))),

    watch: (listener) => news.listen(listener),
    tryLock: () => resources.track(resources.keepLock(tryLock(`${scope}:${JSON.stringify(name)}`))),

    async close() {
      news.close();
      await resources.release();
    },
  };
}

async function saveCheckpoint(store: Store, name: string, checkpoint: Checkpoint): Promise<void> {
  const { id, position, text } = checkpoint;
  const log = await readLog(store, name);
  if (!contains(log, checkpoint) || position < (log.saved ?? 0)) return;
  await store.put({ id, position, text }, [name, "saved"]);
  await store.put({ id, start: log.start, saved: position }, name);
}

async function readCheckpoint(store: Store, name: string, which: "latest" | "base") {
  const saved: unknown = which === "latest" ? await store.get([name, "saved"]) : undefined;
  return (saved ?? (await store.get([name, "base"]))) as Checkpoint | undefined;
}
