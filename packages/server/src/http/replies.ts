/** Below this many characters, compressing takes longer than the bytes that it saves. */
const worthCompressing = 4096;

type ReplyHeaders = Readonly<Record<string, string>>;

/** Makes replies from JSON text, gzipped for the clients that take it. */
export class Replies {
  /** A hand-written adapter that passes replies on with `text()` would garble compressed ones. */
  #isRelayedAsText = false;

  create(
    text: string,
    headers: ReplyHeaders,
    request: Request,
    connection: unknown,
  ): Response | Promise<Response> {
    if (this.#isRelayedAsText || !acceptsGzip(request)) return new Response(text, { headers });
    // Node's adapter, Deno, Bun and the frameworks all give a handler a second argument.
    const mayBeHandWritten = connection === undefined && request.headers.has("host");
    const finish = (reply: Response) => (mayBeHandWritten ? this.#noticeText(reply) : reply);
    if (text.length < worthCompressing) return finish(new Response(text, { headers }));
    return compress(text, headers).then(finish);
  }

  #noticeText(reply: Response): Response {
    const readText = reply.text.bind(reply);
    const value = () => {
      this.#isRelayedAsText = true;
      return readText();
    };
    return Object.defineProperty(reply, "text", { value });
  }
}

function acceptsGzip(request: Request): boolean {
  const accepted = request.headers.get("accept-encoding") ?? "";
  const [named, quality = "1"] = /(?:^|,)\s*gzip\s*(?:;\s*q=([\d.]+))?/i.exec(accepted) ?? [];
  return named !== undefined && Number(quality) > 0;
}

async function compress(text: string, headers: ReplyHeaders): Promise<Response> {
  if (!globalThis.CompressionStream) return new Response(text, { headers });
  const { readable, writable } = new globalThis.CompressionStream("gzip");
  const writer = writable.getWriter();
  const [body] = await Promise.all([
    new Response(readable).arrayBuffer(),
    writer.write(new TextEncoder().encode(text)),
    writer.close(),
  ]);
  const vary = headers.vary ? `${headers.vary}, accept-encoding` : "accept-encoding";
  const init = {
    headers: { ...headers, "content-encoding": "gzip", vary },
    // Without this, Cloudflare's runtime would compress it a second time.
    encodeBody: "manual",
  };
  return new Response(new Uint8Array(body), init);
}
