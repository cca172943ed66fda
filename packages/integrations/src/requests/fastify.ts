import { getLogger, withContext, type Logger } from "@daybook/core";
import { asPino, leaveOutCalls, type PinoLogger } from "../pino/as-pino.js";
import { emitWithContext, onResponseEnd, type Emitter, type NodeResponse } from "./node-streams.js";
import { RequestLog, type OpenRequest, type RequestLoggerOptions } from "./request-log.js";

export interface FastifyLoggerOptions extends RequestLoggerOptions {
  /** Takes each request's record. `getLogger("http")` by default. */
  readonly logger?: Logger;
}

// The little that is used of Fastify, so that the package does not depend on it.

interface Request {
  readonly method: string;
  readonly originalUrl: string;
  readonly headers: Readonly<Record<string, unknown>>;
  readonly raw: Emitter;
  log: PinoLogger;
}

type HeaderValue = string | string[] | undefined;

interface Reply {
  readonly raw: NodeResponse;
  log: PinoLogger;
  getHeader(name: string): HeaderValue;
  header(name: string, value: string): unknown;
}

type Hook<Given extends unknown[]> = (request: Request, reply: Reply, ...rest: Given) => void;

interface App {
  readonly log: PinoLogger;
  addHook(name: "onRequest", hook: Hook<[done: () => void]>): unknown;
  addHook(name: "onError" | "onSend", hook: Hook<[given: unknown, done: () => void]>): unknown;
}

interface Exchange extends OpenRequest {
  error?: unknown;
  isLogged?: boolean;
}

/** By reply. An app and a plugin inside it may both register this one. */
const exchanges = /* @__PURE__ */ new WeakMap<object, Exchange>();

const exposedHeaders = "access-control-expose-headers";

/**
 * A Fastify plugin that logs one record for each request, tags all that is logged on its behalf
 * with `requestId`, and sends that id back.
 *
 * @example await app.register(fastifyLogger)
 */
export const fastifyLogger: (app: object, options: FastifyLoggerOptions) => Promise<void> =
  /* @__PURE__ */ forWholeApp(
    // Fastify takes a rejection, and not a throw, for a plugin's failure.
    (app, options) => Promise.resolve().then(() => addHooks(app as App, options)),
  );

/** Without this mark, a plugin's hooks apply only to the routes that it adds itself. */
function forWholeApp(plugin: typeof fastifyLogger): typeof fastifyLogger {
  return Object.assign(plugin, {
    [Symbol.for("skip-override")]: true,
    [Symbol.for("fastify.display-name")]: "fastifyLogger",
  });
}

function addHooks(app: App, given: FastifyLoggerOptions): void {
  const { logger = getLogger("http"), ...options } = given;
  const log = new RequestLog("fastifyLogger", logger, options);
  const { header } = log;
  // An app that was given no logger has one that does nothing, and has no level.
  const standIn = app.log.level === undefined ? asPino(logger) : undefined;
  leaveOutCalls(standIn ?? app.log, repeatsRequestRecord);

  /** Each hook asks, since another plugin's earlier hook may answer before ours is reached. */
  function exchangeOf(request: Request, reply: Reply): Exchange {
    const known = exchanges.get(reply);
    if (known) return known;
    const [path = ""] = request.originalUrl.split(/[?#]/, 1);
    const exchange: Exchange = log.start(request.method, path, header && request.headers[header]);
    const { tags } = exchange;
    exchanges.set(reply, exchange);
    request.log = reply.log = (standIn ?? request.log).child(tags);
    if (header && !reply.raw.headersSent) {
      // On Node's own response, so that a hijacked reply has them too.
      reply.raw.setHeader(header, tags.requestId);
      reply.raw.setHeader(exposedHeaders, withName(reply.getHeader(exposedHeaders), header));
    }
    emitWithContext(request.raw, tags);
    emitWithContext(reply.raw, tags);
    onResponseEnd(reply.raw, (outcome) => {
      exchange.isLogged = true;
      exchange.finish({ ...outcome, error: exchange.error });
    });
    return exchange;
  }

  app.addHook("onRequest", (request, reply, done) => {
    withContext(exchangeOf(request, reply).tags, done);
  });
  app.addHook("onError", (request, reply, error, done) => {
    const exchange = exchangeOf(request, reply);
    exchange.error = error;
    withContext(exchange.tags, done);
  });
  app.addHook("onSend", (request, reply, _payload, done) => {
    exchangeOf(request, reply);
    // A CORS plugin may have put a list of its own in the place of ours.
    if (header) reply.header(exposedHeaders, withName(reply.getHeader(exposedHeaders), header));
    done();
  });
}

/** A header's list of names, with one more. */
function withName(list: HeaderValue, name: string): string {
  const names: string[] = String(list ?? "").match(/[^\s,]+/g) ?? [];
  return (names.some((one) => one.toLowerCase() === name) ? names : [...names, name]).join(", ");
}

/** Fastify's own lines about a request. It has no way for a plugin to turn them off. */
function repeatsRequestRecord([first, message]: readonly unknown[]): boolean {
  if (typeof first === "string") return /^Route [A-Z-]+:\S* not found$/.test(first);
  const { req, res, err } = (first ?? {}) as { req?: object; res?: object; err?: Error };
  if (message === "incoming request") return !!req;
  if (message === "request completed") return !!res;
  const exchange = res && exchanges.get(res);
  // The record of a request whose client has left was logged before its error came.
  return !!exchange && !exchange.isLogged && exchange.error === err && message === err?.message;
}
