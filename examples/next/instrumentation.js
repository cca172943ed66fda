// Next.js runs this on the server: once for Node, and once for the edge runtime.
import { flush, getLogger } from "daybook";

export async function register() {
  // The test is made while building, which keeps Node's modules out of the edge bundle.
  if (process.env.NEXT_RUNTIME === "nodejs") await import("./lib/logging.js");
}

/** The page is told only an error's digest. The message and the stack are known here alone. */
export async function onRequestError(error, { method }, { routePath }) {
  getLogger("next").error(error, { method, route: routePath });
  await flush();
}
