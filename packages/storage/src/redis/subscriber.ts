import type { Deployment, NodeClient } from "./clients.js";

const retryMilliseconds = 500;

interface Subscription {
  readonly wake: () => void;
  readonly listener: (sender: string) => void;
}

/** One try at a connection. Whatever it does after it has been replaced is ignored. */
interface Session {
  client?: NodeClient;
  isReady?: boolean;
  stopWatchingFailovers?: () => void;
  /** Set on a session that only waits for the next try. */
  retry?: NodeJS.Timeout;
}

/**
 * One extra connection for all of a storage's watchers, open only while there are any. Messages can
 * be missed, so each new subscription wakes its watchers.
 */
export class Subscriber {
  readonly #subscriptions = new Map<string, Subscription>();
  #session?: Session;

  constructor(
    private readonly deployment: Deployment,
    private readonly ownSender: string,
  ) {}

  follow(channel: string, wake: () => void): () => void {
    const listener = (sender: string) => {
      if (sender !== this.ownSender) wake();
    };
    this.#subscriptions.set(channel, { wake, listener });
    if (!this.#session) void this.#start();
    else if (this.#session.isReady) this.#subscribe(this.#session, channel, { wake, listener });

    return () => {
      this.#subscriptions.delete(channel);
      if (this.#subscriptions.size === 0) this.#stop();
      if (this.#session?.isReady) {
        this.#session.client?.unsubscribe(channel, listener).catch(() => {});
      }
    };
  }

  async #start(): Promise<void> {
    const session: Session = {};
    this.#session = session;
    try {
      // A master that is cut off, and not dead, closes no connection.
      session.stopWatchingFailovers = this.deployment.onFailover?.(() => this.#retry(session));
      const source = await this.deployment.anyMaster();
      if (this.#session !== session) return;
      if (!source.isReady) return this.#retry(session);
      const client = source.duplicate();
      session.client = client;
      client.on("error", () => this.#retry(session));
      client.unref();
      await client.connect();
      if (this.#session !== session) return client.destroy();
      session.isReady = true;
      for (const [channel, subscription] of this.#subscriptions) {
        this.#subscribe(session, channel, subscription);
      }
    } catch {
      this.#retry(session);
    }
  }

  #subscribe(session: Session, channel: string, { wake, listener }: Subscription): void {
    // If the user may not subscribe, the retries' wake-ups stand in for the messages.
    session
      .client!.subscribe(channel, listener)
      .catch(() => this.#retry(session))
      .finally(wake);
  }

  /** The client's own reconnection would keep the process alive, and stick to a dead node. */
  #retry(failed: Session): void {
    if (this.#session !== failed) return;
    this.#stop();
    this.#session = { retry: setTimeout(() => void this.#start(), retryMilliseconds).unref() };
  }

  #stop(): void {
    const { client, retry, stopWatchingFailovers } = this.#session ?? {};
    this.#session = undefined;
    clearTimeout(retry);
    stopWatchingFailovers?.();
    if (client?.isOpen) client.destroy();
  }
}
