import type { DictSync } from "@daybook/dict/internal";
import { SyncClient } from "./client.js";
import { serverUrlOf, type HttpSyncOptions } from "./http-options.js";
import { attach } from "./restart.js";
import { ServerLink } from "./server-link.js";

/** Syncs a dict with a Daybook server: `openDict(name, { sync: httpSync({ url }) })`. */
export function httpSync(options: HttpSyncOptions): DictSync {
  const base = serverUrlOf(options);
  return {
    url: base.href,
    async connect(host) {
      await attach(host);
      const { live = true, history = true } = options;
      return new SyncClient(host, new ServerLink(base, host.log.name, options), { live, history });
    },
  };
}
