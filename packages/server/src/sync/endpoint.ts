import { isDictName, protocolVersion, reservedPrefix, segmentToName } from "@daybook/dict";
import { readJson } from "../http/read-json.js";
import { Refusal } from "../http/refusal.js";
import { checkRules, type Access, type ServerLimits, type ServerOptions } from "../options.js";
import { DictPool } from "./dict-pool.js";
import { HostedDict } from "./hosted-dict.js";
import type { Page } from "./log-reader.js";
import { parsePull, parsePush } from "./messages.js";

const longestName = 1024;

/** Resolves with the user's name, if the request may go on. */
export type Permit = (access: Access) => Promise<string | undefined>;

/** What stands behind `/dicts/:name/push` and `/dicts/:name/pull`. Each resolves with JSON text. */
export class SyncEndpoint {
  readonly #pool: DictPool;
  readonly #bodyBytes: number;

  constructor(
    { storage, rules }: ServerOptions,
    { bodyBytes, idleTime }: ServerLimits,
    report: (error: unknown) => void,
  ) {
    this.#bodyBytes = bodyBytes;
    this.#pool = new DictPool((name) => {
      const own = checkRules(typeof rules === "function" ? rules(name) : rules);
      return new HostedDict(name, storage.open(name), own, report);
    }, idleTime);
  }

  async pull(request: Request, segment: string, permit: Permit): Promise<string> {
    const name = parseName(segment);
    const user = await permit({ dict: name, action: "read" });
    const pull = parsePull((await readJson(request, this.#bodyBytes)).json);
    // The signal is asked for late, since Node's adapter builds it on demand and at some cost.
    return formatReply(
      await this.#pool.use(name, (dict) => dict.pull(pull, () => request.signal)),
      user,
    );
  }

  async push(request: Request, segment: string, permit: Permit): Promise<string> {
    const name = parseName(segment);
    const reader = await permit({ dict: name, action: "read" });
    const user = (await permit({ dict: name, action: "write" })) ?? reader;
    const { json, size } = await readJson(request, this.#bodyBytes);
    const push = parsePush(json);
    if (push.user !== undefined && push.user !== reader) {
      throw new Refusal(409, "wrong-user", "These writes were made by another user.");
    }
    return formatReply(await this.#pool.use(name, (dict) => dict.push(push, user, size)), reader);
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}

function parseName(segment: string): string {
  try {
    const name = segmentToName(segment);
    if (isDictName(name) && name.length <= longestName) return name;
  } catch {
    // Its percent-escapes are not UTF-8.
  }
  throw new Refusal(
    400,
    "invalid",
    `A dict's name is percent-encoded text of up to ${longestName} characters that does not start with "${reservedPrefix}".`,
  );
}

function formatReply({ lines, ...page }: Page, user: string | undefined): string {
  const head = JSON.stringify({ protocol: protocolVersion, user, ...page });
  return `${head.slice(0, -1)},"entries":[${lines.join()}]}`;
}
