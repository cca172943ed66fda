import { setTimeout as sleep } from "node:timers/promises";
import { whenOverdue } from "@daybook/core";
import { RolledBackError, timeoutError, type RunOptions } from "../database.js";
import type { Sql } from "../sql.js";
import { parsers, toMessages } from "./messages.js";
import { backgroundPool, ignore, surviveErrors, type Pool, type Result } from "./pool.js";

const retryMilliseconds = 100;

/**
 * SQLSTATEs with which Postgres rolls back: bad data, a missing right or table, a read-only server,
 * a limit, a lock and the like. After any other failure, a COMMIT that was sent may have been run.
 */
const rolledBack = /^(2[235]...|40001|40P01|42...|53200|5[45]...|57014|P0...)$/;
const lockConflict = /^(40P01|55P03)$/;
/** The SQLSTATEs of a lost connection, and of a server that is full, stopping or starting. */
const unavailable = /^(08...|25P03|53300|57P0.)$/;

/** The SQLSTATE, if the error is from the server and not from the network. */
function stateOf(error: Error): string | undefined {
  return "severity" in error && "code" in error ? String(error.code) : undefined;
}

function isOutage(error: Error): boolean {
  const state = stateOf(error);
  return state ? unavailable.test(state) : error.name !== "TimeoutError";
}

/** Runs transactions on a pool's clients. It waits out a restart, but not for ever. */
export class Connections {
  readonly background: Pool;
  /** Until then a failure is reported at once, since the address may be wrong. */
  #hasConnected = false;

  constructor(
    readonly pool: Pool,
    readonly timeout: number,
  ) {
    this.background = backgroundPool(surviveErrors(pool), timeout);
  }

  async run(begin: string, statements: readonly Sql[], options: RunOptions): Promise<Result[]> {
    const deadline = performance.now() + this.timeout;
    while (true) {
      if (this.pool.ending) throw new Error("The Postgres pool has been ended.");
      let mayHaveCommitted = false;
      try {
        const pool = options.background ? this.background : this.pool;
        return await this.#attempt(pool, begin, statements, () => (mayHaveCommitted = true));
      } catch (thrown) {
        const error = thrown as Error;
        const state = stateOf(error) ?? "";
        const mayRetry = isOutage(error)
          ? this.#hasConnected && (options.repeatable || !mayHaveCommitted)
          : lockConflict.test(state) && !options.impatient;
        if (!mayRetry)
          throw rolledBack.test(state) ? new RolledBackError("Postgres", error) : error;
        if (performance.now() > deadline) throw timeoutError("Postgres", this.timeout, error);
      }
      await sleep(retryMilliseconds, undefined, { ref: !options.background });
    }
  }

  async #attempt(pool: Pool, begin: string, statements: readonly Sql[], onCommit: () => void) {
    const connecting = pool.connect();
    const client = await this.#unlessSilent(() => connecting).catch((error: unknown) => {
      connecting.then((late) => late.release(), ignore);
      throw error;
    });
    // The query fails with the same error.
    client.on("error", ignore);
    try {
      const results: Result[] = [];
      for (const { text, commits } of toMessages(begin, statements)) {
        if (commits) onCommit();
        const answer = await this.#unlessSilent((onProgress) =>
          client.query({ text, types: parsers(onProgress) }),
        );
        results.push(...[answer].flat());
      }
      this.#hasConnected = true;
      client.off("error", ignore);
      client.release();
      return results;
    } catch (error) {
      // Closing the connection ends its transaction, whatever state that is in.
      client.release(true);
      throw error;
    }
  }

  /** Rejects once the work has made no progress for too long. */
  #unlessSilent<Answer>(work: (onProgress: () => void) => Promise<Answer>): Promise<Answer> {
    let cancel = ignore;
    return new Promise<Answer>((resolve, reject) => {
      const wait = () => {
        cancel();
        cancel = whenOverdue(this.timeout, () => reject(timeoutError("Postgres", this.timeout)));
      };
      wait();
      work(wait).then(resolve, reject);
    }).finally(() => cancel());
  }
}
