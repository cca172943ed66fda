import type { Checkpoint, LogExtent, LogLock, LogStorage, StoredLog } from "@daybook/core";
import { cutIntoPieces, type Piece } from "../pieces.js";
import { checkName, contains, extentOf, holds, joinLines, missingLog } from "../rules.js";
import { connectDatabase } from "./database.js";
import { parkingFor } from "./indexed-db-parking.js";
import {
  addAtKnownEnd,
  appendPieces,
  clearLog,
  dropLines,
  readLog,
  readPage,
} from "./indexed-db-records.js";
import { tabChannel } from "./tab-channel.js";
import { tryTabLock } from "./tab-lock.js";

/** Chromium compresses records of this size, and saves them about twice as fast as small ones. */
const pieceSize = 250_000;

/** Keeps logs in an IndexedDB database of their own, shared by the origin's tabs and workers. */
export function indexedDbStorage(databaseName = "daybook"): LogStorage {
  if (typeof databaseName !== "string") throw new TypeError("A database's name must be text.");
  const scope = `daybook:${databaseName}`;
  const transact = connectDatabase(databaseName, announce);

  /** Wakes the watchers of one log, or of all. */
  function announce(name = ""): void {
    const channel = tabChannel(scope);
    channel.postMessage(name);
    channel.close();
  }

  function open(name: string): StoredLog {
    checkName(name);
    const parking = parkingFor(databaseName, name);
    /** Where the log once ended. It is safe to be out of date. */
    let known: LogExtent = missingLog;
    /** The log that this handle last saw, which outlasts its removal. */
    let seenId: string | undefined;
    let unfinished = Promise.resolve();
    let lock: Promise<LogLock | undefined> | undefined;
    let channel: BroadcastChannel | undefined;
    const watchers = new Set<AbortController>();
    const ownChannel = () => (channel ??= tabChannel(scope));

    function track<Result>(operation: Promise<Result>): Promise<Result> {
      unfinished = Promise.allSettled([unfinished, operation]).then(() => {});
      return operation;
    }

    async function appendQuickly({ text, count }: Piece): Promise<LogExtent | undefined> {
      const at = known;
      try {
        const head = await transact((store) => {
          const added = addAtKnownEnd(store, name, at, text);
          // The page may not live to see the transaction complete.
          ownChannel().postMessage(name);
          return added;
        });
        if (head) return { id: head.id, start: head.start, end: at.end + count };
        await transact((store) => store.delete([name, at.id, at.end]));
      } catch (error) {
        if ((error as Error).name !== "ConstraintError") throw error;
      }
      return undefined;
    }

    // Each append waits for the last, so they keep their order even when one is made again.
    const append: StoredLog["append"] = (lines, condition) =>
      track(
        unfinished.then(async () => {
          const pieces = cutIntoPieces(lines, pieceSize);
          const parked = parking.keys();
          const quick = pieces.length === 1 && !parked[0] && known.id && holds(known, condition);
          const extent =
            (quick && (await appendQuickly(pieces[0]!))) ||
            (await transact(async (store) => {
              await parking.adopt(store, parked);
              const appended = await appendPieces(store, name, pieces, condition);
              // Left alone, it would commit only after the page has heard of each record's success.
              store.transaction.commit?.();
              return appended;
            }));
          parking.forget(parked);
          if (extent) ownChannel().postMessage(name);
          known = extent ?? missingLog;
          seenId = known.id || seenId;
          return extent;
        }),
      );

    return {
      append,

      park(lines) {
        joinLines(lines);
        return !!parking.add({ lines, condition: { id: seenId } });
      },

      async read(from, limit = Infinity) {
        // Without room for them they stay parked, and the rest of the log can still be read.
        if (parking.keys()[0]) await append([]).catch(() => {});
        const page = await transact((store) => readPage(store, name, from, limit), "readonly");
        known = extentOf(page);
        seenId = known.id || seenId;
        return page;
      },

      saveCheckpoint: ({ id, position, text }) =>
        track(
          transact(async (store) => {
            const log = await readLog(store, name);
            if (!contains(log, { id, position }) || position < log.saved!) return;
            await store.put({ id, position, text }, [name, "saved"]);
            await store.put({ id, start: log.start, saved: position }, name);
          }),
        ),

      readCheckpoint: (which) =>
        transact(
          async (store) =>
            ((which === "latest" && (await store.get([name, "saved"]))) ||
              (await store.get([name, "base"]))) as Checkpoint | undefined,
          "readonly",
        ),

      drop: (base) => track(transact((store) => dropLines(store, name, base))),

      watch(listener) {
        const stopped = new AbortController();
        const onMessage = ({ data }: MessageEvent) => (!data || data === name) && listener();
        const onParked = ({ key }: StorageEvent) => key?.startsWith(parking.prefix) && listener();
        ownChannel().addEventListener("message", onMessage, stopped);
        globalThis.addEventListener?.("storage", onParked, stopped);
        watchers.add(stopped);
        return () => (watchers.delete(stopped), stopped.abort());
      },

      tryLock() {
        const before = lock;
        const attempt = tryTabLock(`${scope}:${JSON.stringify(name)}`);
        lock = attempt.then(
          (won) => won ?? before,
          () => before,
        );
        return attempt;
      },

      async close() {
        watchers.forEach((watcher) => watcher.abort());
        await unfinished;
        channel = void channel?.close();
        await (await lock)?.release();
      },
    };
  }

  return {
    persistent: true,
    open,
    // Heads have text keys, which sort before all arrays.
    list: () =>
      transact(
        (store) => store.getAllKeys(IDBKeyRange.upperBound([])) as Promise<string[]>,
        "readonly",
      ),
    async remove(name) {
      const parking = parkingFor(databaseName, name);
      parking.forget(parking.keys());
      await transact((store) => clearLog(store, name));
      announce(name);
    },
  };
}
