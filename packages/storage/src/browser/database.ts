import { openDB, type IDBPDatabase, type IDBPObjectStore } from "idb";
import { formatVersion } from "../rules.js";

export type Store = IDBPObjectStore<unknown, ["logs"], "logs", "readwrite">;

/** Runs `work` in one transaction, and resolves once that is complete. */
export type Transact = <Result>(
  work: (store: Store) => Promise<Result>,
  mode?: "readonly" | "readwrite",
) => Promise<Result>;

/** An open that waits behind another page's blocked upgrade or deletion gets no event at all. */
const openTimeout = 10_000;

/** Connects on demand, and again after a connection ends, which `onLost` is told of. */
export function connectDatabase(name: string, onLost: () => void): Transact {
  let connection: Promise<IDBPDatabase> | undefined;

  function connect() {
    let timer: ReturnType<typeof setTimeout>;
    return new Promise<IDBPDatabase>((resolve, reject) => {
      timer = setTimeout(reject, openTimeout, "blocked by another tab");
      openDB(name, formatVersion, {
        upgrade: (database) => void database.createObjectStore("logs"),
        blocking(_current, _next, event) {
          (event.target as IDBDatabase).close();
          onLost();
        },
        terminated: onLost,
      }).then(resolve, reject);
    })
      .catch((cause) => {
        connection = undefined;
        throw new Error(`Cannot open the IndexedDB database "${name}": ${cause}`, { cause });
      })
      .finally(() => clearTimeout(timer));
  }

  return async (work, mode = "readwrite") => {
    for (let retried = false; ; retried = true) {
      const used = (connection ??= connect());
      const database = await used;
      let transaction: Store["transaction"] | undefined;
      try {
        transaction = database.transaction("logs", mode as "readwrite", { durability: "strict" });
        transaction.done.catch(() => {});
        const result = await work(transaction.store);
        await transaction.done;
        return result;
      } catch (thrown) {
        const error = (transaction?.error ?? thrown) as Error;
        try {
          transaction?.abort();
        } catch {
          // It has ended already.
        }
        // Safari reports a lost connection as an UnknownError.
        if (connection === used && (!transaction || error.name === "UnknownError")) {
          connection = undefined;
          database.close();
        }
        if (transaction || retried) throw error;
      }
    }
  };
}
