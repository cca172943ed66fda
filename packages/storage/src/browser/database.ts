import { inTime, whenOverdue, StorageTimeoutError } from "@daybook/core";
import { openDB, unwrap, type IDBPDatabase, type IDBPObjectStore } from "idb";
import { formatVersion } from "../rules.js";
import { browserPatience } from "./patience.js";

export type Store = IDBPObjectStore<unknown, ["logs"], "logs", "readwrite">;
type Transaction = Store["transaction"];
type Mode = "readonly" | "readwrite";

/** A transaction that has begun waits for nobody, but may be large, on a slow phone. */
const workingPatience = 120_000;

/** Connects on demand, and again after a connection ends, which `onLost` is told of. */
export class Database {
  readonly #name: string;
  readonly #onLost: () => void;
  #connection: Promise<IDBPDatabase> | undefined;

  constructor(name: string, onLost: () => void) {
    this.#name = name;
    this.#onLost = onLost;
  }

  /** Runs `work` in one transaction, and resolves once that is complete. */
  async transact<Result>(
    work: (store: Store) => Promise<Result>,
    mode: Mode = "readwrite",
  ): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      this.#connection ??= this.#connect();
      const used = this.#connection;
      const database = await used;
      let transaction: Transaction | undefined;
      try {
        transaction = database.transaction("logs", mode as "readwrite", { durability: "strict" });
        return await this.#finishInTime(transaction, work);
      } catch (error) {
        // Safari reports a lost connection as an UnknownError.
        const isLost = !transaction || (error as Error).name === "UnknownError";
        if (isLost && this.#connection === used) {
          this.#connection = undefined;
          database.close();
        }
        if (transaction || attempt > 1) throw error;
      }
    }
  }

  async #connect(): Promise<IDBPDatabase> {
    try {
      // An open that waits behind another page's blocked upgrade or deletion gets no event at all.
      return await inTime(this.#open(), browserPatience, "IndexedDB");
    } catch (cause) {
      this.#connection = undefined;
      const isBlocked = cause instanceof StorageTimeoutError;
      if (isBlocked) void cause.outcome().then((late) => (late as IDBPDatabase).close(), ignore);
      const reason = isBlocked ? "blocked by another tab" : String(cause);
      throw new Error(`Cannot open the IndexedDB database "${this.#name}": ${reason}`, { cause });
    }
  }

  async #open(): Promise<IDBPDatabase> {
    return openDB(this.#name, formatVersion, {
      upgrade: (database) => void database.createObjectStore("logs"),
      blocking: (_current, _next, event) => {
        (event.target as IDBDatabase).close();
        this.#onLost();
      },
      terminated: this.#onLost,
    });
  }

  #finishInTime<Result>(
    transaction: Transaction,
    work: (store: Store) => Promise<Result>,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      const giveUpAfter = (milliseconds: number, hint: string) =>
        whenOverdue(milliseconds, () => {
          // One that has been committed cannot be taken back, and runs when its turn comes.
          abort(transaction);
          const problem = `did not answer within ${milliseconds / 1000} s`;
          const message = `The IndexedDB database "${this.#name}" ${problem}.${hint}`;
          reject(new StorageTimeoutError(message, finished));
        });
      let cancel = giveUpAfter(browserPatience, " Another tab may be holding it.");
      // No log has this key. The answer only says that the transaction's turn has come.
      unwrap(transaction.store).count(0).onsuccess = () => {
        cancel();
        cancel = giveUpAfter(workingPatience, "");
      };
      const finished = finish(transaction, work);
      finished
        .then(resolve, reject)
        .finally(() => cancel())
        .catch(ignore);
    });
  }
}

function ignore(): void {}

async function finish<Result>(
  transaction: Transaction,
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  transaction.done.catch(ignore);
  try {
    // Over its quota, Chromium can abort a transaction and never answer a request of the work's.
    const [result] = await Promise.all([work(transaction.store), transaction.done]);
    return result;
  } catch (thrown) {
    const error = transaction.error ?? (thrown as Error);
    abort(transaction);
    throw error;
  }
}

function abort(transaction: Transaction): void {
  try {
    transaction.abort();
  } catch {
    // It has ended already, or has been committed.
  }
}
