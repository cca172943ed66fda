import { add, ensure, pause, readAll, same, type Checks } from "./expectations.js";

export const sharingChecks: Checks = {
  async "a watcher hears of creation, appends and removal"({ storage, open, eventually }) {
    const [log, other] = [open(), open()];
    const reads: Promise<unknown>[] = [];
    let seenEnd: number | undefined;
    let latestAnswered = 0;
    const look = async () => {
      const number = reads.length;
      const { end } = await log.read(0, 0);
      // Reads may end out of order, as when one waits for a sync and a later one finds no log.
      if (number >= latestAnswered) [latestAnswered, seenEnd] = [number, end];
    };
    const stop = log.watch(() => reads.push(look()));
    await add(other, "a");
    await eventually("a call after the log's creation", () => seenEnd === 1);
    await add(other, "b");
    await eventually("a call after an append", () => seenEnd === 2);
    await storage.remove("log");
    await eventually("a call after the log's removal", () => seenEnd === 0);
    stop();
    await Promise.all(reads);
  },

  async "a watcher that stopped or closed is called no more"({ open, eventually }) {
    const [log, closed] = [open(), open()];
    const calls = { stopped: 0, closed: 0, active: 0 };
    const stop = log.watch(() => calls.stopped++);
    log.watch(() => calls.active++);
    closed.watch(() => calls.closed++);
    stop();
    await closed.close();
    Object.assign(calls, { stopped: 0, closed: 0, active: 0 });
    await add(open(), "a");
    await eventually("a call of the remaining watcher", () => calls.active > 0);
    await pause(20);
    same("The calls", [calls.stopped, calls.closed], [0, 0]);
  },

  async "one handle holds the lock, until it releases it or closes"({ open }) {
    const logs = [open(), open(), open()];
    const locks = await Promise.all(logs.map((log) => log.tryLock()));
    const [lock, ...others] = locks.filter((lock) => lock !== undefined);
    ensure(lock && others.length === 0, "Three candidates did not elect exactly one.");
    ensure(await open("another").tryLock(), "One log's lock kept another's from being taken.");
    ensure(!lock.signal.aborted, "A lock's signal was aborted while it was held.");
    await lock.release();
    ensure(lock.signal.aborted, "A released lock's signal was not aborted.");

    const holder = open();
    const next = await holder.tryLock();
    ensure(next, "A released lock could not be taken.");
    await lock.release();
    ensure(!(await open().tryLock()), "Releasing a lock twice freed its next holder's.");
    await holder.close();
    ensure(next.signal.aborted, "Closing a handle did not abort its lock's signal.");
    ensure(await open().tryLock(), "Closing a handle did not release its lock.");
  },

  async "the lock blocks no work and creates no log"({ storage, open }) {
    ensure(await open().tryLock(), "A free lock could not be taken.");
    same("The names", await storage.list(), []);
    const log = open();
    const { id } = await add(log, "a", "b");
    await log.drop({ id, position: 1 });
    same("The lines", await readAll(log), ["b"]);
  },

  async "a blocking append, if offered, keeps its turn and its log"({ storage, open }) {
    const log = open();
    if (!log.appendSync) return;
    const earlier = [log.append(["a"]), log.append(["b"])];
    log.appendSync(["c"]);
    await Promise.all(earlier);
    same("The lines", await readAll(open()), ["a", "b", "c"]);
    await storage.remove("log");
    log.appendSync(["late"]);
    same("The names", await storage.list(), []);
  },

  async "parked lines, if offered, are appended once and only to their log"({ storage, open }) {
    const log = open();
    await add(log, "a");
    if (!log.park?.(["b", "c"])) return;
    log.park(["d"]);
    await add(log, "e");
    same("The lines", await readAll(open()), ["a", "b", "c", "d", "e"]);
    await storage.remove("log");
    await log.read(0);
    log.park(["late"]);
    await add(open(), "new");
    same("The lines of a new log", await readAll(open()), ["new"]);
  },
};
