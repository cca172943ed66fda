// `server.handler()`: a `collectorHandler` whose batches skip the network.
import { isObject, reportError, type Handler, type LogRecord } from "@daybook/core";
import {
  collectorHandler,
  collectorProtocol,
  type DeliveryHandler,
  type DeliveryOptions,
} from "@daybook/transports";
import { readJson } from "../http/read-json.js";

export type ServerHandlerOptions = Omit<
  DeliveryOptions,
  "url" | "headers" | "authenticator" | "fetch"
>;

/** The `client` tags of collected records, which stay the same objects on the way to a handler. */
const collected = new WeakSet<object>();

export function markCollected({ tags: { client } }: LogRecord): void {
  if (isObject(client)) collected.add(client);
}

type Accept = (body: unknown, delivery: { sender: Handler; size: number }) => Promise<void>;

export class OwnRecords {
  readonly #handlers: DeliveryHandler[] = [];
  #isClosed = false;

  constructor(private readonly accept: Accept) {}

  handler(options: ServerHandlerOptions = {}): DeliveryHandler {
    const sender: DeliveryHandler = collectorHandler({
      ...options,
      // A collected record climbs to the root's handlers too, and must not be collected again.
      filters: [isOwn, ...(options.filters ?? []), () => this.#isOpen(sender)],
      url: "http://daybook.invalid",
      fetch: async (url, init) => {
        if (this.#isClosed) throw new Error("the server is closed");
        const { json, size } = await readJson(
          new Request(url, init),
          collectorProtocol.maxBodyBytes,
        );
        await this.accept(json, { sender, size });
        return new Response("{}");
      },
    });
    this.#handlers.push(sender);
    return sender;
  }

  async close(): Promise<void> {
    await Promise.all(this.#handlers.map((handler) => handler.close().catch(reportError)));
    this.#isClosed = true;
  }

  #isOpen(handler: Handler): boolean {
    if (this.#isClosed) {
      reportError(
        new Error("server.handler() drops what is logged after server.close()."),
        handler,
      );
    }
    return !this.#isClosed;
  }
}

function isOwn({ tags: { client } }: LogRecord): boolean {
  return !isObject(client) || !collected.has(client);
}
