import { printProblem } from "../../terminal/output.js";

/** Any site can send requests, and must not be able to fill the terminal. */
const maxNamed = 20;
/** The advice is for pasting into a shell, so nothing but a plain origin goes into it. */
const plainOrigin = /^[a-z][a-z+.-]{0,30}:\/\/[\w.:[\]-]{1,260}$/;

/** A browser hides a refusal's reason from the page, so the server's terminal gives it, once. */
export function explainRefusedOrigins(): (request: Request, reply: Response) => Promise<void> {
  const named = new Set<string>();
  return async (request, reply) => {
    const origin = reply.status === 403 && request.headers.get("origin");
    if (!origin || (origin !== "null" && !plainOrigin.test(origin))) return;
    if (!(await reply.clone().text()).includes('"code":"origin"')) return;
    if (named.has(origin) || named.size >= maxNamed) return;
    named.add(origin);
    printProblem(
      origin === "null"
        ? "Refused a page with no origin, such as a file. Serve it over HTTP, and add --allow-origin."
        : `Refused a page from ${origin}. If it is yours, add --allow-origin ${origin}`,
    );
  };
}
