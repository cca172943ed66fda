import { httpSync } from "@daybook/sync";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { onTestFinished } from "vitest";
import { openTestDict } from "./dicts.mjs";
import { listenWithFetch } from "./http.mjs";

/**
 * A real server on loopback, from the sources. `intercept(request, forward)` stands between it and
 * its clients, and `replace` swaps it for another at the same address.
 */
export async function startSyncServer(options = {}) {
  const host = {
    intercept: (_request, forward) => forward(),
    async replace(changes = {}) {
      const old = host.server;
      host.storage = changes.storage ?? host.storage ?? options.storage ?? memoryStorage();
      host.server = createServer({ ...options, ...changes, storage: host.storage });
      await old?.close();
    },
    /** A device with a storage of its own, unless one is given. It does not poll unless `live`. */
    async open({ live = false, history, token, isOnline = true, ...dictOptions } = {}) {
      const device = { isOnline, token };
      const sync = httpSync({
        url: host.url,
        live,
        history,
        authenticator: ({ headers }) => {
          if (device.token) headers.set("authorization", device.token);
        },
        fetch: (url, init) =>
          device.isOnline ? fetch(url, init) : Promise.reject(new TypeError("offline")),
      });
      const dict = await openTestDict({ ...dictOptions, sync });
      const errors = [];
      dict.on("error", (error) => errors.push(error));
      return Object.assign(dict, { device, errors });
    },
    /** Speaks the protocol by hand. */
    async post(path, body, headers) {
      const text = typeof body === "string" ? body : JSON.stringify({ protocol: 1, ...body });
      const response = await fetch(host.url + path, { method: "POST", body: text, headers });
      return { status: response.status, headers: response.headers, ...(await response.json()) };
    },
  };
  await host.replace();
  ({ url: host.url } = await listenWithFetch((request, connection) =>
    host.intercept(request, () => host.server.fetch(request, connection)),
  ));
  onTestFinished(() => host.server.close());
  return host;
}

export const startCursor = { epoch: "", position: 0, last: 0 };
