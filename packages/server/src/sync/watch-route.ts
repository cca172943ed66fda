import { isSameCursor } from "@daybook/sync/protocol";
import type { Caller } from "../http/caller.js";
import { readJson } from "../http/read-json.js";
import { Refusal } from "../http/refusal.js";
import type { ServiceContext } from "../http/service.js";
import type { DictPool } from "./dict-pool.js";
import type { News } from "./hosted-dict.js";
import { parseWatch } from "./messages.js";
import { LongPoll, type Watched } from "./long-poll.js";
import { checkName, envelope, formatReply, withField } from "./wire.js";

interface Item extends Watched {
  /** Its place in the request. */
  readonly index: number;
  readonly name: string;
}

const largestBody = 2 ** 20;
/** Characters of entries in one reply. A client fetches more by pulls, which can go in parts. */
const replySize = 2 ** 16;
/** So many dicts count as one request, for the rate limit and for the limit on connections. */
const dictsPerRequest = 10;

/** What stands behind `/dicts/watch`: one long poll for many dicts. */
export class WatchRoute {
  readonly #pool: DictPool;
  readonly #context: ServiceContext;
  #watchedCount = 0;

  constructor(pool: DictPool, context: ServiceContext) {
    this.#pool = pool;
    this.#context = context;
  }

  /** Resolves with JSON text. */
  async answer(request: Request, caller: Caller): Promise<string> {
    const { bodyBytes, connections } = this.#context.limits;
    const watch = parseWatch((await readJson(request, Math.min(bodyBytes, largestBody))).json);
    const names = watch.dicts.map(({ name }) => checkName(name));
    const accesses = names.map((dict) => ({ dict, action: "read" }) as const);
    const verdicts = await caller.permitAny(accesses, Math.ceil(names.length / dictsPerRequest));
    const refused = verdicts.flatMap((verdict, index) => (verdict instanceof Refusal ? index : []));
    if (refused.length > 0) return formatNews(refused.map((index) => JSON.stringify({ index })));

    const most = connections * dictsPerRequest;
    if (this.#watchedCount + names.length > most) {
      const message = `The server watches ${most} dicts at once.`;
      throw new Refusal(429, "connections", message, { "retry-after": "1" });
    }
    this.#watchedCount += names.length;
    try {
      return await this.#pool.useAll(names, (dicts) => {
        const { format } = watch;
        const items = watch.dicts.map((place, index) => ({
          ...place,
          format,
          index,
          dict: dicts[index]!,
        }));
        return this.#wait(items, watch.wait, request, caller);
      });
    } finally {
      this.#watchedCount -= names.length;
    }
  }

  async #wait(items: Item[], wait: number, request: Request, caller: Caller): Promise<string> {
    const poll = new LongPoll(items, wait, () => request.signal);
    try {
      while (true) {
        const found = await poll.next();
        const news = await this.#tell(found.length > 0 ? found : items, found.length === 0, caller);
        if (!news || news.length > 0 || found.length === 0) return formatNews(news ?? []);
      }
    } finally {
      poll.end();
    }
  }

  /** Undefined if all that there is to tell is for a caller who may no longer hear it. */
  async #tell(items: Item[], isLast: boolean, caller: Caller): Promise<string[] | undefined> {
    const texts: string[] = [];
    let room = replySize;
    let isRevoked = false;
    for (const item of items) {
      const { index, name, dict } = item;
      const news = await (isLast ? recap(item) : newsOf(item, room)).catch((error: unknown) => {
        this.#noteFault(item, error);
        // News without a cursor has the client ask for that dict alone, and so hear why.
        texts.push(JSON.stringify({ index }));
      });
      if (!news) continue;
      // Access may have been revoked during the wait. This comes last, so nothing newer slips in.
      const user = await caller.ask({ dict: name, action: "read" });
      if (user instanceof Refusal) {
        dict.retract(item);
        isRevoked = true;
        continue;
      }
      const { cursor, page } = news;
      const text = page
        ? withField({ index, cursor }, "reply", formatReply(page, user))
        : JSON.stringify({ index, cursor });
      texts.push(text);
      room -= text.length;
    }
    return isRevoked && texts.length === 0 ? undefined : texts;
  }

  #noteFault({ name, dict }: Item, error: unknown): void {
    if (error instanceof Refusal) return;
    this.#context.report(error);
    this.#pool.discard(name, dict);
  }
}

async function newsOf(item: Item, room: number): Promise<News | undefined> {
  return (await item.dict.hasNews(item)) ? item.dict.news(item, room) : undefined;
}

/** A reply can be lost unnoticed, so a wait ends by saying where each log that has moved ends. */
async function recap({ dict, cursor }: Item): Promise<News | undefined> {
  const end = await dict.end();
  return isSameCursor(cursor, end) ? undefined : { cursor: end };
}

function formatNews(news: readonly string[]): string {
  return withField(envelope, "news", `[${news.join()}]`);
}
