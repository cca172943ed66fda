import type { Service, ServiceContext } from "../http/service.js";
import type { Follow } from "./dict-feed.js";
import { serverDicts, type ServerDicts } from "./dicts.js";
import { Followers } from "./followers.js";

/** What a server offers the code that runs beside it. */
export interface BackEnd {
  readonly dicts: ServerDicts;
  /**
   * Calls a function for each entry that takes effect in any dict: at least once, in order within
   * the dict, and on one server at a time. Its place is stored under `name`, and a new name starts
   * at the present. The result stops it on this server, and resolves once the place is stored.
   */
  readonly follow: (name: string, follow: Follow) => () => Promise<void>;
  /** Stops a follower on every server, and forgets its place, so that `retain` waits for it no more. */
  readonly unfollow: (name: string) => Promise<void>;
}

export function backEndService(context: ServiceContext): Service & { readonly api: BackEnd } {
  const { dicts, close: closeDicts } = serverDicts(context.options);
  const followers = new Followers(context);
  return {
    routes: [],
    api: {
      dicts,
      follow: (name, follow) => followers.follow(name, follow),
      unfollow: (name) => followers.unfollow(name),
    },
    // A follower's last call may still need a dict.
    close: () => followers.close().then(closeDicts),
  };
}
