import { setTimeout as sleep } from "node:timers/promises";
import { randomId } from "../../rules.js";
import type { Listener } from "../database.js";
import { raw, sql, type Sql } from "../sql.js";
import type { Connections } from "./connections.js";
import { beginRead } from "./messages.js";
import { ignore, type Client } from "./pool.js";

const probeMilliseconds = 2000;
const mostMissedProbes = 2;
const retryMilliseconds = 500;
/** A connection that has never heard a probe is most likely a pooler's, and the next will be too. */
const poolerRetryMilliseconds = 300_000;

/** The payload is the sender and the logs' digests, with spaces between them. */
export function notify(channel: string, sender: string, digests: readonly string[]): Sql {
  return sql`NOTIFY "${raw(channel)}", ${[sender, ...digests].join(" ")}`;
}

/**
 * Listens on a connection of its own. Through a transaction pooler LISTEN succeeds and hears nothing,
 * as does a connection that was lost without a word. So it is trusted only while it hears the probes
 * that another connection sends it.
 */
export class Notifications implements Listener {
  readonly #stopped = new AbortController();
  #isHearing = false;

  constructor(
    private readonly connections: Connections,
    private readonly channel: string,
    private readonly ownSender: string,
    private readonly wake: (digest?: string) => void,
  ) {
    this.#run().catch(ignore);
  }

  needsPoll(): boolean {
    return !this.#isHearing;
  }

  stop(): void {
    this.#stopped.abort();
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopped;
    while (!this.connections.pool.ending) {
      const pause = await this.#connect().catch(() => retryMilliseconds);
      await sleep(pause, undefined, { ref: false, signal });
    }
  }

  /** Listens for as long as one connection works. Gives the milliseconds until the next try. */
  async #connect(): Promise<number> {
    const client = await this.connections.background.connect();
    const ended = new AbortController();
    const end = () => ended.abort();
    const { signal } = ended;
    client.unref();
    client.on("error", end);
    this.#stopped.signal.addEventListener("abort", end, { signal });
    signal.addEventListener("abort", () => (this.#isHearing = false));
    try {
      this.#stopped.signal.throwIfAborted();
      await this.#listen(client, signal);
      return this.#isHearing ? retryMilliseconds : poolerRetryMilliseconds;
    } finally {
      end();
      client.release(true);
    }
  }

  async #listen(client: Client, signal: AbortSignal): Promise<void> {
    // The logs' channel comes second, so that a pooler's connections are not left listening to it.
    const probeChannel = `probe_${randomId()}`;
    let missed = 0;
    let subscribed: Promise<unknown> | undefined;
    client.on("notification", ({ channel, payload }) => {
      const [sender, ...digests] = payload.split(" ");
      if (channel === probeChannel) {
        missed = 0;
        subscribed ??= client.query(`LISTEN "${this.channel}"`).then(() => {
          this.#isHearing = !signal.aborted;
          this.wake();
        }, ignore);
      } else if (sender !== this.ownSender) {
        for (const digest of digests) this.wake(digest);
      }
    });

    // A connection that is lost at this very moment would never answer.
    const overdue = sleep(this.connections.timeout, undefined, { ref: false, signal });
    await Promise.race([client.query(`LISTEN ${probeChannel}`), overdue]);
    const probe = [notify(probeChannel, this.ownSender, [])];
    while (missed++ < mostMissedProbes) {
      await this.connections.run(beginRead, probe, { background: true });
      await sleep(probeMilliseconds, undefined, { ref: false, signal });
    }
  }
}
