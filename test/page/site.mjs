import { bundleForBrowser } from "../support/chromium.mjs";
import { listenWithFetch } from "../support/http.mjs";

const setUp = `
  import * as daybook from "daybook";
  daybook.configure({ level: "debug", handlers: [daybook.collectorHandler({ url: "/logs" })] });
  Object.assign(globalThis, { daybook, log: daybook.getLogger("app") });`;

let bundle;

/**
 * A site that keeps the records that its page sends. `files` maps a path to its text, or to a
 * function that answers for it. By default the page holds `body`, and has `daybook` and `log`.
 */
export async function startSite({ body = "", files } = {}) {
  const records = [];
  const requested = [];
  const routes = {
    "/": `<!doctype html><link rel="icon" href="data:,"><script type="module" src="/page.js"></script>${body}`,
    "/page.js": () => (bundle ??= bundleForBrowser(setUp)),
    async "/logs"(request) {
      records.push(...(await request.json()).records);
      return "{}";
    },
    ...files,
  };
  const { url } = await listenWithFetch(async (request) => {
    const { pathname } = new URL(request.url);
    requested.push(pathname);
    const route = routes[pathname] ?? new Response("Not found", { status: 404 });
    const answer = typeof route === "function" ? await route(request) : route;
    if (answer instanceof Response) return answer;
    const type = pathname.endsWith(".js") ? "text/javascript" : "text/html";
    return new Response(answer, { headers: { "content-type": `${type}; charset=utf-8` } });
  });
  return { url, records, requested };
}
