import { sharedState, type LogStorage, type StoredLog } from "@daybook/core";
import { HandleResources } from "../handle-resources.js";
import { checkName, joinLines, randomId } from "../rules.js";
import { Watchers } from "../watchers.js";
import { adoptParked, park } from "./parked-batches.js";
import { presence } from "./presence.js";
import { keysStartingWith } from "./storage-area.js";
import { tryTabLock } from "./tab-lock.js";
import { TabTurns } from "./tab-turns.js";
import { LogItems, nameInKey } from "./web-storage-items.js";

/** What all of a page's storages on one area have in common. */
interface SharedArea {
  readonly area: Storage;
  readonly scope: string;
  readonly watchers: Watchers;
  readonly turns: Pick<TabTurns, "take">;
}

/** Merely touching it throws where the user or a sandbox forbids storage. */
function findLocalStorage(): Storage | Error {
  try {
    return globalThis.localStorage ?? new Error("it does not exist here");
  } catch (error) {
    return error as Error;
  }
}

function share(given?: Storage): SharedArea {
  const local = findLocalStorage();
  const area = given ?? local;
  if (area instanceof Error) {
    throw new Error(`Cannot use localStorage: ${area.message}`, { cause: area });
  }
  // Across copies of the package too, which must take the same turns and hear of each other.
  const sharedAreas = sharedState(
    "daybook.web-storage.1",
    () => new WeakMap<Storage, SharedArea>(),
  );
  const locks = area === local && (globalThis.navigator?.locks as LockManager | undefined);
  const shared = sharedAreas.get(area) ?? {
    area,
    scope: area === local ? "local" : randomId(),
    watchers: new Watchers((name, wake) => {
      const { key: head } = new LogItems(area, name);
      const onChange = ({ key }: StorageEvent) => {
        if (key === null || key === head || key.startsWith(`${head}:parked:`)) wake();
      };
      globalThis.addEventListener?.("storage", onChange);
      // A page in the back/forward cache gets no events.
      const stopWatchingReturns = presence().onReturn(wake);
      return () => {
        globalThis.removeEventListener?.("storage", onChange);
        stopWatchingReturns();
      };
    }),
    turns:
      locks && typeof addEventListener === "function"
        ? new TabTurns(area, locks)
        : { take: (step) => new Promise((resolve) => resolve(step(() => {}))) },
  };
  sharedAreas.set(area, shared);
  return shared;
}

function openLog({ area, scope, watchers, turns }: SharedArea, name: string): StoredLog {
  const items = new LogItems(area, name);
  const own = watchers.forHandle(name);
  const resources = new HandleResources();

  /** The log that this handle last saw, into which alone it may park lines. */
  let id: string | undefined;

  const inTurn = <Result>(step: () => Result, writes = false) =>
    resources.track(
      turns.take((wrote) => {
        if (adoptParked(area, items) || writes) wrote();
        return step();
      }),
    );

  return {
    scope,
    async append(lines, condition) {
      joinLines(lines);
      let parked: string | undefined;
      const append = (wrote: () => void) => {
        wrote();
        adoptParked(area, items, parked);
        if (parked && area.getItem(parked) === null) {
          throw new Error("The page was suspended, and another took over this write.");
        }
        if (parked) area.removeItem(parked);
        const extent = items.append(lines, condition);
        if (extent) own.wakeOthers();
        id = extent?.id || id;
        return extent;
      };
      const onLeave = () => {
        parked ??= park(area, items, { lines, condition });
      };
      return resources.track(turns.take(append, onLeave));
    },
    park(lines) {
      joinLines(lines);
      return !!park(area, items, { lines, condition: { id } });
    },
    read: (from, limit = Infinity) =>
      inTurn(() => {
        const page = items.read(from, limit);
        id = page.id || id;
        return page;
      }),
    saveCheckpoint: (checkpoint) => inTurn(() => items.saveCheckpoint(checkpoint), true),
    readCheckpoint: (which) => inTurn(() => items.readCheckpoint(which)),
    drop: (base) => inTurn(() => items.drop(base), true),
    watch: own.watch,
    tryLock: () => resources.track(resources.keepLock(tryTabLock(`${scope}:${items.key}`))),
    async close() {
      own.stop();
      await resources.release();
    },
  };
}

/** A browser's `Storage`, spelt out for Node projects, which have no such type. */
interface StorageArea {
  readonly length: number;
  key(index: number): string | null;
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
  clear(): void;
}

/**
 * Keeps logs in `localStorage`, or in another `Storage` such as `sessionStorage`. It is small, so
 * prefer `indexedDbStorage` where that works.
 */
export function webStorage(area?: StorageArea): LogStorage {
  if (area !== undefined && typeof area?.getItem !== "function") {
    throw new TypeError("webStorage takes a Storage, such as sessionStorage.");
  }
  return {
    persistent: true,
    // Browsers allow 5 MiB, and some count two bytes for a character.
    capacity: 2_500_000,
    open(name) {
      checkName(name);
      return openLog(share(area), name);
    },
    async list() {
      const shared = share(area);
      const keys = await shared.turns.take(() => keysStartingWith(shared.area, "daybook:"));
      return keys.flatMap((key) => nameInKey(key) ?? []);
    },
    async remove(name) {
      const shared = share(area);
      await shared.turns.take((wrote) => {
        wrote();
        new LogItems(shared.area, name).remove();
      });
      shared.watchers.wake(name);
    },
  };
}
