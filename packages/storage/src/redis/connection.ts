import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

/** A connected client of the `redis` package, from `createClient` or `createCluster`. */
export interface RedisConnection {
  readonly isOpen: boolean;
  sendCommand(...parameters: never[]): Promise<unknown>;
}

interface CommandOptions {
  readonly abortSignal: AbortSignal;
  readonly typeMapping: object;
}

export interface NodeClient {
  readonly isOpen: boolean;
  readonly isReady: boolean;
  sendCommand(command: string[], options: CommandOptions): Promise<unknown>;
  duplicate(): NodeClient;
  connect(): Promise<unknown>;
  subscribe(channel: string, listener: (message: string) => void): Promise<void>;
  unsubscribe(channel: string, listener: (message: string) => void): Promise<void>;
  on(event: "error", listener: () => void): unknown;
  unref(): void;
  destroy(): void;
}

interface ClusterClient {
  readonly masters: readonly unknown[];
  nodeClient(node: unknown): Promise<NodeClient>;
  sendCommand(
    key: string,
    readOnly: false,
    command: string[],
    options: CommandOptions,
  ): Promise<unknown>;
}

export interface Script {
  readonly source: string;
  /** Whether running it twice is harmless, so that it can be sent again after a lost reply. */
  readonly repeatable: boolean;
}

const patienceMilliseconds = 30_000;
/** Replies with which a server that is starting, or a cluster that is changing, runs nothing. */
const notYet = /^(LOADING|CLUSTERDOWN|TRYAGAIN|MASTERDOWN|BUSY) /;
const connectionLost = /Socket closed unexpectedly|ECONNRESET|ECONNREFUSED|EPIPE/;

/** The one way to talk to a single server or a cluster. */
export class Connection {
  readonly #digests = new Map<Script, string>();

  constructor(private readonly client: RedisConnection) {}

  /** The clients of the servers that take writes. */
  async masters(): Promise<NodeClient[]> {
    const cluster = this.#cluster();
    if (!cluster) return [this.client as unknown as NodeClient];
    return Promise.all(cluster.masters.map((node) => cluster.nodeClient(node)));
  }

  run<Reply>(script: Script, keys: string[], values: string[]): Promise<Reply> {
    const digest =
      this.#digests.get(script) ?? createHash("sha1").update(script.source).digest("hex");
    this.#digests.set(script, digest);
    return this.persist(script.repeatable, (options) => {
      const send = (...start: string[]) => {
        const command = [...start, String(keys.length), ...keys, ...values];
        return (
          this.#cluster()?.sendCommand(keys[0]!, false, command, options) ??
          (this.client as unknown as NodeClient).sendCommand(command, options)
        );
      };
      return send("EVALSHA", digest).catch((error: Error) => {
        if (!error.message.startsWith("NOSCRIPT")) throw error;
        return send("EVAL", script.source);
      });
    });
  }

  /** Waits out a restart, but not for ever. */
  async persist<Reply>(
    repeatable: boolean,
    attempt: (options: CommandOptions) => Promise<unknown>,
  ): Promise<Reply> {
    if (!this.client.isOpen) {
      throw new Error("The Redis client is not connected: await its connect() first.");
    }
    const deadline = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const expired = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        reject(new Error(`Redis did not serve a command within ${patienceMilliseconds / 1000} s.`));
        deadline.abort();
      }, patienceMilliseconds);
    });
    // The empty mapping overrides a client that is set to reply with buffers.
    const options = { abortSignal: deadline.signal, typeMapping: {} };
    try {
      for (; ; await Promise.race([expired, sleep(100)])) {
        try {
          return (await Promise.race([expired, attempt(options)])) as Reply;
        } catch (error) {
          const { message } = error as Error;
          if (!notYet.test(message) && !(repeatable && connectionLost.test(message))) throw error;
        }
      }
    } finally {
      clearTimeout(timer);
    }
  }

  #cluster(): ClusterClient | undefined {
    return "masters" in this.client ? (this.client as unknown as ClusterClient) : undefined;
  }
}
