// The inspector's routes. A dict's history needs none: the page pulls it as any client does.
import { isDictName } from "@daybook/dict";
import type { Collector } from "../collector/collector.js";
import { requirePermission } from "../http/permission.js";
import { rateLimit } from "../http/rate-limit.js";
import { Refusal } from "../http/refusal.js";
import type { Access, ServerLimits, ServerOptions } from "../options.js";
import type { Permit } from "../sync/endpoint.js";
import type { Overview } from "./messages.js";
import type { PageFile } from "./page-files.js";

const route = /\/inspector(?:\/(|page\.js|page\.css|icon\.svg|api\/overview|api\/records))?$/;
/** How many calls of `authorize` may be under way for one list, since each may ask a database. */
const checksAtOnce = 16;
const checksPerRequest = 10;

export interface Caller {
  readonly permit: Permit;
  /** Tells callers apart before anything is known of their user. */
  readonly address: () => string;
}

export function createInspector(
  { storage, authorize }: ServerOptions,
  limits: ServerLimits,
  collector: Pick<Collector, "recent">,
) {
  // A list asks `authorize` about every dict, for a stranger too, so it is charged by its length.
  const spendChecks = rateLimit(limits.requestsPerSecond * checksPerRequest, "access checks");
  let dictCount = 0;

  async function overview(request: Request, address: string): Promise<Overview> {
    const may = (access: Access) =>
      requirePermission(authorize, request, access).then(
        () => true,
        (error: unknown) => {
          if (error instanceof Refusal) return false;
          throw error;
        },
      );
    spendChecks(address, checksPerRequest + dictCount);
    const mayReadRecords = await may({ action: "read-logs" });
    const names = (await storage.list()).filter(isDictName).sort();
    dictCount = names.length;
    const dicts: string[] = [];
    for (let start = 0; start < names.length; start += checksAtOnce) {
      const group = names.slice(start, start + checksAtOnce);
      const verdicts = await Promise.all(group.map((dict) => may({ action: "read", dict })));
      dicts.push(...group.filter((_, index) => verdicts[index]));
    }
    if (dicts.length > 0 || mayReadRecords) return { dicts, mayReadRecords };
    throw new Refusal(401, "unauthorized", "These credentials may not read anything here.");
  }

  return {
    serves: (request: Request) => route.test(new URL(request.url).pathname),

    /** Resolves with a file, or with JSON text. */
    async answer(request: Request, { permit, address }: Caller): Promise<Response | string> {
      const { pathname, searchParams } = new URL(request.url);
      const name = route.exec(pathname)![1];
      // Data takes a POST, which alone makes a browser name the origin even of the server's own page.
      const methods = name?.startsWith("api/") ? ["POST"] : ["GET", "HEAD"];
      if (!methods.includes(request.method)) {
        const allow = methods.join();
        throw new Refusal(405, "method", `This route takes ${methods[0]}.`, { allow });
      }
      if (name === "api/overview") return JSON.stringify(await overview(request, address()));
      if (name === "api/records") {
        await permit({ action: "read-logs" });
        return JSON.stringify(collector.recent(Number(searchParams.get("after")) || 0));
      }
      // The page's addresses are relative to its folder.
      if (name === undefined) {
        return new Response(null, { status: 302, headers: { location: "inspector/" } });
      }
      // Loaded on demand, so that a server without the inspector does not carry its page.
      return (await import("./page-files.js")).servePageFile(name as PageFile);
    },
  };
}
