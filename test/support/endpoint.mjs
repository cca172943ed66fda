import { gunzipSync } from "node:zlib";
import { listen } from "./http.mjs";

/**
 * A local endpoint that keeps what it is sent. `answer(request, number)` gives a status, or
 * `[status, headers, text]`, or "hang", or "reset"; without one the reply is 200 `ok`.
 */
export async function startEndpoint(answer = () => 200, port = 0) {
  const requests = [];
  const endpoint = { requests, answer };
  const server = await listen(async (incoming, response) => {
    const chunks = await incoming.toArray().catch(() => undefined);
    if (!chunks) return;
    const bytes = Buffer.concat(chunks);
    const { method, url, headers } = incoming;
    const text = String(headers["content-encoding"] === "gzip" ? gunzipSync(bytes) : bytes);
    const json = /^[[{]/.test(text) ? JSON.parse(text) : undefined;
    const request = { method, url, headers, bytes, text, json, time: performance.now() };
    const reply = (await endpoint.answer(request, requests.push(request))) ?? 200;
    if (reply === "hang") return;
    if (reply === "reset") return incoming.socket.destroy();
    const [status, replyHeaders, replyText = "ok"] = [reply].flat();
    request.status = status;
    response.writeHead(status, replyHeaders).end(replyText);
  }, port);
  /** The bodies of the requests that were answered with 200, with batches taken apart. */
  const accepted = () =>
    requests.filter(({ status }) => status === 200).flatMap(({ json }) => json.records ?? json);
  const messages = () => accepted().map(({ message, text }) => message ?? text);
  return Object.assign(endpoint, server, { accepted, messages });
}
