import { getLogger, withContext, type Logger } from "@daybook/core";
import { emitWithContext, onResponseEnd, type Emitter, type NodeResponse } from "./node-streams.js";
import { RequestLog, type Outcome, type RequestLoggerOptions } from "./request-log.js";

/** What `honoLogger` sets on a request's context. */
export interface HonoLoggerVariables {
  requestId: string;
  /** The logger with the request's id, for runtimes where a context ends at the first `await`. */
  log: Logger;
}

/** The little that is used of Hono's context, so that the types fit the app's version of Hono. */
interface Context {
  readonly req: {
    readonly method: string;
    readonly path: string;
    header(name: string): string | undefined;
  };
  readonly env: unknown;
  readonly error: unknown;
  readonly finalized: boolean;
  res: Response;
  get(key: never): unknown;
  set(key: never, value: never): void;
  header(name: string, value: string): void;
}

/** A context's variables, whose names each app declares for itself. */
interface Variables {
  get(key: string): unknown;
  set(key: string, value: unknown): void;
}

export type HonoMiddleware = (context: Context, next: () => Promise<void>) => Promise<void>;

/** What `@hono/node-server` gives as `context.env`. */
interface NodeBindings {
  readonly incoming?: Emitter;
  readonly outgoing?: NodeResponse;
}

/** The types that `text`, `json`, `html` and a Response made from a string give their bodies. */
const typeOfWholeBody = /^(application\/json|text\/(plain|html); ?charset=UTF-8)$/;

/**
 * Logs one record for each request, and tags all that is logged on its behalf with `requestId`.
 *
 * @example app.use(honoLogger(getLogger("http")))
 */
export function honoLogger(
  logger: Logger = getLogger("http"),
  options: RequestLoggerOptions = {},
): HonoMiddleware {
  const log = new RequestLog("honoLogger", logger, options);
  const { header } = log;
  // An app and one that is mounted in it may both use this middleware.
  const seen = new WeakSet<Context>();

  return async (context, next) => {
    if (seen.has(context)) return next();
    seen.add(context);
    const { req: request } = context;
    const variables = context as Variables;
    // Hono's own requestId middleware may have run already.
    const offeredId = variables.get("requestId") ?? (header && request.header(header));
    const open = log.start(request.method, request.path, offeredId);
    variables.set("requestId", open.tags.requestId);
    variables.set("log", logger.with(open.tags));
    const sent = followNodeStreams(context, open.tags);

    try {
      await withContext(open.tags, next);
    } catch (error) {
      // Hono turns only instances of Error into responses.
      open.finish({ status: 500, error });
      throw error;
    }
    // Hono answers 500 for a handler that returned nothing, unless its response is touched.
    if (!context.finalized) return open.finish({ status: 500 });
    if (mayStream(context.res)) context.res = readWithContext(context.res, open.tags);
    if (header) setHeader(context, header, open.tags.requestId);

    const { error } = context;
    if (sent) void sent.then((outcome) => open.finish({ ...outcome, error }));
    else open.finish({ status: context.res.status, error });
  };
}

/** On Node, gives the streams' events the tags, and tells when the response has been sent. */
function followNodeStreams(context: Context, tags: object): Promise<Outcome> | undefined {
  const { incoming, outgoing } = (context.env ?? {}) as NodeBindings;
  if (typeof incoming?.emit !== "function" || typeof outgoing?.once !== "function") return;
  emitWithContext(incoming, tags);
  emitWithContext(outgoing, tags);
  return new Promise((resolve) => onResponseEnd(outgoing, resolve));
}

/** Touching a body that is already whole would cost servers their fast way to send it. */
function mayStream(response: Response): boolean {
  const { headers } = response;
  const isWhole =
    !headers.has("transfer-encoding") &&
    (headers.has("content-length") || typeOfWholeBody.test(headers.get("content-type") ?? ""));
  return !isWhole && response.body !== null && !response.body.locked;
}

/** A body's `pull` and `cancel` run in the context of whoever reads it, which is the server. */
function readWithContext(response: Response, tags: object): Response {
  const reader = response.body!.getReader();
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      const { done, value } = await withContext(tags, () => reader.read());
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: (reason) => withContext(tags, () => reader.cancel(reason)),
  };
  return new Response(new ReadableStream(source, { highWaterMark: 0 }), response);
}

function setHeader(context: Context, name: string, value: string): void {
  try {
    context.res.headers.set(name, value);
  } catch {
    // The headers of a redirect or a fetched response cannot change, so Hono copies it.
    context.header(name, value);
  }
}
