// The inspector's routes. A dict's history needs none: the page pulls it as any client does.
import { statusChanges, type GroupDetails } from "@daybook/alerts/server";
import { isDictName } from "@daybook/dict";
import type { InspectorCaller, InspectorHost } from "./host.js";
import type { ErrorList, FeedPage, Overview } from "./messages.js";
import type { PageFile } from "./page-files.js";

const route =
  /\/inspector(?:\/(?:(|page\.js|page\.css|icon\.svg)|api\/(overview|records|errors?)\/?))?$/;
/** How many calls of `authorize` may be under way for one list, since each may ask a database. */
const checksAtOnce = 16;
const checksPerRequest = 10;

/** The page and the routes that feed it, for a server to mount. */
export function createInspector(host: InspectorHost) {
  // A list asks `authorize` about every dict, for a stranger too, so it is charged by its length.
  const spendChecks = host.rateLimit(checksPerRequest, "access checks");
  let dictCount = 0;

  async function overview({ may, address }: InspectorCaller): Promise<Overview> {
    spendChecks(address(), checksPerRequest + dictCount);
    const mayReadRecords = await may({ action: "read-logs" });
    const names = (await host.listLogs()).filter(isDictName).sort();
    dictCount = names.length;
    const dicts: string[] = [];
    for (let start = 0; start < names.length; start += checksAtOnce) {
      const group = names.slice(start, start + checksAtOnce);
      const verdicts = await Promise.all(group.map((dict) => may({ action: "read", dict })));
      dicts.push(...group.filter((_, index) => verdicts[index]));
    }
    if (dicts.length > 0 || mayReadRecords) return { dicts, mayReadRecords };
    throw host.refusal(401, "unauthorized", "These credentials may not read anything here.");
  }

  async function errors({ permit, may }: InspectorCaller): Promise<ErrorList> {
    await permit({ action: "read-logs" });
    const mayManage = await may({ action: "manage-errors" });
    return { groups: await host.listGroups(), mayManage, now: Date.now() };
  }

  /** One group, after a change of its status if the query asks for that. */
  async function error({ permit }: InspectorCaller, query: URLSearchParams): Promise<GroupDetails> {
    await permit({ action: "read-logs" });
    const status = statusChanges.find((known) => known === query.get("status"));
    if (query.has("status")) {
      await permit({ action: "manage-errors" });
      if (!status) throw host.refusal(400, "invalid", `status: Use ${statusChanges.join(", ")}.`);
    }
    const group = await host.describeGroup(query.get("id") ?? "", status);
    if (!group) throw host.refusal(404, "not-found", "There is no such group of errors.");
    return group;
  }

  async function records({ permit }: InspectorCaller, query: URLSearchParams): Promise<FeedPage> {
    await permit({ action: "read-logs" });
    return host.recentRecords(Number(query.get("after")) || 0);
  }

  const api = { overview, records, errors, error };

  return {
    serves: (request: Request) => route.test(new URL(request.url).pathname),

    /** Resolves with a file, or with JSON text. */
    async answer(request: Request, caller: InspectorCaller): Promise<Response | string> {
      const { pathname, searchParams } = new URL(request.url);
      const [, file, call] = route.exec(pathname)!;
      // Data takes a POST, which alone makes a browser name the origin even of the server's own page.
      const methods = call ? ["POST"] : ["GET", "HEAD"];
      if (!methods.includes(request.method)) {
        const allow = methods.join();
        throw host.refusal(405, "method", `This route takes ${methods[0]}.`, { allow });
      }
      if (call) return JSON.stringify(await api[call as keyof typeof api](caller, searchParams));
      // Loaded on demand, so that a server without the inspector does not carry its page.
      return (await import("./page-files.js")).servePageFile((file ?? "inspector") as PageFile);
    },
  };
}

/** The address of a group of errors, on a server that people reach at `publicUrl`. */
export function linkToGroup(publicUrl: string | URL, id: string): string {
  const server = new URL(publicUrl).href.replace(/(\/inspector)?\/*$/, "");
  return `${server}/inspector/#errors=${id}`;
}
