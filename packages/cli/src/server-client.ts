// The commands' way to a running server.
import { setTimeout as sleep } from "node:timers/promises";
import { isObject, truncate, type JsonObject } from "@daybook/core";
import { CommandError, exitCodes } from "./command-error.js";

/** The server, or something before it, did not do what was asked. */
export class ServerError extends CommandError {
  constructor(
    message: string,
    /** The code of the server's refusal, if it gave one. */
    readonly code = "",
    /** Whether asking again may help. */
    readonly isTemporary = false,
  ) {
    super(message);
  }
}

export interface Post {
  readonly query?: Readonly<Record<string, string>>;
  /** Data for JSON, or JSON that has been gzipped. */
  readonly body: object | Uint8Array;
  /** Told what share of a gzipped body has left, from 0 to 1. */
  readonly onSent?: (share: number) => void;
}

const chunkSize = 2 ** 16;
const attempts = 3;
const longestPause = 10_000;
/** Enough for the largest source map on a slow line. */
const timeout = 300_000;

export class ServerClient {
  /** It holds no secret. */
  readonly url: string;
  readonly #token = process.env.DAYBOOK_TOKEN?.trim();
  readonly #lacking: string;

  /** `lacking` says why a server may not have the command's routes. */
  constructor(url: string, lacking: string) {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    if (!parsed || !/^https?:\/\/[^@/]+\/[^?#]*$/.test(parsed.href)) {
      const message =
        "--url takes an address such as https://logs.example.com, with no password or query. The token goes in DAYBOOK_TOKEN.";
      throw new CommandError(message, exitCodes.usage);
    }
    if (this.#token && !/^[ -~]+$/.test(this.#token)) {
      const message = "DAYBOOK_TOKEN goes into a header, so it must be one line of ASCII.";
      throw new CommandError(message, exitCodes.usage);
    }
    this.url = parsed.href.replace(/\/+$/, "");
    this.#lacking = lacking;
  }

  /** `field` is one that the route's reply always has. Each route may be asked twice without harm. */
  async post<Reply>(route: string, field: keyof Reply & string, post: Post): Promise<Reply> {
    for (let attempt = 1; ; attempt++) {
      let pause = 250 * attempt;
      try {
        const { response, data } = await this.#send(route, post);
        if (response.ok && field in data) return data as Reply;
        pause = Number(response.headers.get("retry-after")) * 1000 || pause;
        throw this.#explain(response, data, route);
      } catch (error) {
        if (!(error instanceof ServerError && error.isTemporary) || attempt === attempts)
          throw error;
      }
      await sleep(Math.min(pause, longestPause));
    }
  }

  async #send(route: string, { query, body, onSent }: Post) {
    const isGzipped = body instanceof Uint8Array;
    const search = query ? `?${new URLSearchParams(query)}` : "";
    try {
      const response = await fetch(`${this.url}${route}${search}`, {
        method: "POST",
        headers: {
          "content-type": "application/json",
          ...(isGzipped && { "content-encoding": "gzip", "content-length": String(body.length) }),
          ...(this.#token && { authorization: `Bearer ${this.#token}` }),
        },
        ...(isGzipped
          ? { body: streamOf(body, onSent), duplex: "half" }
          : { body: JSON.stringify(body) }),
        // A redirect would turn the POST into a GET, or take the body to another host.
        redirect: "manual",
        signal: AbortSignal.timeout(timeout),
      });
      return { response, data: parseObject(await response.text()) };
    } catch (error) {
      const { message, code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      throw new ServerError(`Cannot reach ${this.url}: ${message || code}`, "", true);
    }
  }

  #explain({ status, headers }: Response, { error }: JsonObject, route: string): ServerError {
    const { code, message } = Object(error) as { code?: string; message?: unknown };
    const said = typeof message === "string" ? truncate(message, 1500) : undefined;
    const location = headers.get("location")?.split("?", 1)[0];
    let text = `${this.url} answered ${status}`;
    if (status === 401 || (status === 403 && code !== "host")) {
      const remedy = this.#token ? "Check DAYBOOK_TOKEN." : "Set DAYBOOK_TOKEN to its token.";
      text = `${this.url} refused access. ${said ? `${said} ` : ""}${remedy}`;
    } else if (location) text += `, and leads to ${location}. Give --url the server's own address.`;
    else if (code === "not-found") text = `${this.url} has no route ${route}. ${this.#lacking}`;
    else if (said) text += `: ${said}`;
    else if (status === 413) text += ". A proxy before the server takes only smaller bodies.";
    else if (status < 429) text += ", but not as a Daybook server does. Check --url.";
    return new ServerError(text, code, [429, 502, 503, 504].includes(status));
  }
}

function streamOf(bytes: Uint8Array, onSent: Post["onSent"]): ReadableStream<Uint8Array> {
  let offset = 0;
  return new ReadableStream({
    pull(controller) {
      onSent?.(offset / bytes.length);
      controller.enqueue(bytes.subarray(offset, (offset += chunkSize)));
      if (offset >= bytes.length) controller.close();
    },
  });
}

function parseObject(text: string): JsonObject {
  try {
    const data: unknown = JSON.parse(text);
    return isObject(data) ? data : {};
  } catch {
    // A proxy's page, or an app's.
    return {};
  }
}
