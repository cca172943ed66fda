// Node loads all that a module imports. A service that only logs should start without the dict.
import type * as Dict from "@daybook/dict";
import type { Superjson } from "@daybook/replica";
import type { HttpSyncOptions } from "@daybook/sync";
import { serverUrlOf } from "@daybook/sync/basics";

const loadDict = () => import("@daybook/dict");

/** On Node, the storage may be a server's too. */
export const openDictIn: typeof Dict.openFollowedDict = async (...parameters) =>
  (await loadDict()).openFollowedDict(...parameters);

/**
 * Rebuilds a dict's state from the JSON output of the logger that it was opened with. Lines from
 * other sources are passed over. It rejects, rather than return a wrong state, if any of the dict's
 * own are missing or altered.
 */
export async function replayDict<State extends object = Dict.AnyState>(
  name: string,
  lines: string | Iterable<string | object> | AsyncIterable<string | object>,
  options?: { readonly superjson?: Superjson },
): Promise<State> {
  // A reader of lines may start at once, and drop those that come before anyone asks.
  const source = isStream(lines) ? held(lines[Symbol.asyncIterator]()) : lines;
  return (await loadDict()).replayDict<State>(name, source, options);
}

function isStream(lines: unknown): lines is AsyncIterable<string | object> {
  return typeof lines === "object" && lines !== null && Symbol.asyncIterator in lines;
}

function held<Item>(iterator: AsyncIterator<Item>): AsyncIterable<Item> {
  return { [Symbol.asyncIterator]: () => iterator };
}

/** Syncs a dict with a Daybook server: `openDict(name, { sync: httpSync({ url }) })`. */
export function httpSync(options: HttpSyncOptions): Dict.DictSync {
  return {
    url: serverUrlOf(options).href,
    connect: async (host) => (await import("@daybook/sync")).httpSync(options).connect(host),
  };
}
