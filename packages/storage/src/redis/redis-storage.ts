import type { LogStorage } from "@daybook/core";
import { escapeUnits, unescapeUnits } from "../escapes.js";
import { checkName, randomId } from "../rules.js";
import { Watchers } from "../watchers.js";
import type { RedisConnection, Send } from "./clients.js";
import { Connection } from "./connection.js";
import { openRedisLog } from "./redis-log.js";
import { remove } from "./scripts.js";
import { Subscriber } from "./subscriber.js";

export interface RedisStorageOptions {
  /** What every key starts with: by default the client's `keyPrefix`, if any, and `daybook:`. */
  readonly prefix?: string;
}

/** This keeps braces out of the hash tag. */
const escapeName = (name: string) => escapeUnits(name, /[^\w.-]/g);

/**
 * Keeps each log in a Redis stream, on Redis 7.0 or later, through a plain client, a pool, a Cluster
 * or a Sentinel client. The client stays yours to connect and to close.
 */
export function redisStorage(
  client: RedisConnection,
  options: RedisStorageOptions = {},
): LogStorage {
  if (typeof client?.sendCommand !== "function" || !("isOpen" in client)) {
    throw new TypeError('redisStorage needs a client from the "redis" package.');
  }
  const connection = new Connection(client);
  const { deployment } = connection;
  const { prefix = `${deployment.keyPrefix ?? ""}daybook:` } = options;
  const sender = randomId();
  const subscriber = new Subscriber(deployment, sender);
  const watchers = new Watchers((name, wake) => subscriber.follow(keysOf(name)[0]!, wake));

  function keysOf(name: string): string[] {
    checkName(name);
    return ["head", "lines", "lock"].map((part) => `${prefix}{${escapeName(name)}}:${part}`);
  }

  /** An escaped name holds nothing that a pattern gives a meaning. */
  async function listByPrefix(start: string): Promise<string[]> {
    const pattern = `${prefix.replace(/[\\*?[\]]/g, "\\$&")}{${escapeName(start)}*}:head`;
    const names = new Set<string>();
    for (const send of await connection.persist<Send[]>(true, () => deployment.sendToEach())) {
      let cursor = "0";
      do {
        const command = ["SCAN", cursor, "MATCH", pattern, "COUNT", "1000"];
        const reply = await connection.persist<[string, string[]]>(true, (options) =>
          send(command, options),
        );
        cursor = reply[0];
        for (const key of reply[1]) {
          names.add(unescapeUnits(key.slice(prefix.length + 1, -"}:head".length)));
        }
      } while (cursor !== "0");
    }
    return [...names];
  }

  return {
    persistent: true,
    inMemory: true,
    open: (name) => openRedisLog(connection, keysOf(name), sender, watchers.forHandle(name)),

    list: () => listByPrefix(""),
    listByPrefix,

    async remove(name) {
      await connection.run(remove, keysOf(name), []);
    },
  };
}
