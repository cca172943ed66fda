import type { Connection, NodeClient } from "./connection.js";

const retryMilliseconds = 500;

interface Subscription {
  readonly wake: () => void;
  readonly listener: (sender: string) => void;
}

/**
 * One extra connection for all of a storage's watchers, open only while there are any. Messages can
 * be missed, so each new subscription wakes its watchers. A cluster passes a message to all of its
 * nodes, so any one of them will do.
 */
export class Subscriber {
  readonly #subscriptions = new Map<string, Subscription>();
  #session?: { client?: NodeClient; ready?: boolean; retry?: NodeJS.Timeout };

  constructor(
    private readonly connection: Connection,
    private readonly ownSender: string,
  ) {}

  follow(channel: string, wake: () => void): () => void {
    const listener = (sender: string) => void (sender === this.ownSender || wake());
    this.#subscriptions.set(channel, { wake, listener });
    if (!this.#session) void this.#start();
    else if (this.#session.ready) this.#subscribe(channel, { wake, listener });

    return () => {
      this.#subscriptions.delete(channel);
      if (this.#subscriptions.size === 0) this.#stop();
      if (this.#session?.ready)
        this.#session.client?.unsubscribe(channel, listener).catch(() => {});
    };
  }

  async #start(): Promise<void> {
    const session = (this.#session = {} as { client?: NodeClient; ready?: boolean });
    try {
      const masters = await this.connection.masters();
      const source = masters[Math.floor(Math.random() * masters.length)]!;
      if (this.#session !== session) return;
      if (!source.isReady) return this.#retry(session);
      const client = (session.client = source.duplicate());
      client.on("error", () => this.#retry(session));
      client.unref();
      await client.connect();
      if (this.#session !== session) return client.destroy();
      session.ready = true;
      this.#subscriptions.forEach((subscription, channel) =>
        this.#subscribe(channel, subscription),
      );
    } catch {
      this.#retry(session);
    }
  }

  #subscribe(channel: string, { wake, listener }: Subscription): void {
    const session = this.#session!;
    // If the user may not subscribe, the retries' wake-ups stand in for the messages.
    session
      .client!.subscribe(channel, listener)
      .catch(() => this.#retry(session))
      .finally(wake);
  }

  /** The client's own reconnection would keep the process alive, and stick to a dead node. */
  #retry(failed: object): void {
    if (this.#session !== failed) return;
    this.#stop();
    this.#session = { retry: setTimeout(() => void this.#start(), retryMilliseconds).unref() };
  }

  #stop(): void {
    const { client, retry } = this.#session ?? {};
    this.#session = undefined;
    clearTimeout(retry);
    if (client?.isOpen) client.destroy();
  }
}
