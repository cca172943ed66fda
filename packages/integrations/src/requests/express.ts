import { getLogger, withContext, type Logger } from "@daybook/core";
import { emitWithContext, onResponseEnd, type Emitter, type NodeResponse } from "./node-streams.js";
import { RequestLog, type RequestLoggerOptions } from "./request-log.js";

interface ExpressRequest extends Emitter {
  readonly method?: string;
  readonly url?: string;
  readonly originalUrl?: string;
  readonly headers: Readonly<Record<string, unknown>>;
}

interface ExpressResponse extends NodeResponse {
  readonly locals?: { readonly error?: unknown };
}

/** Middleware for Express, Connect, or a plain `node:http` listener. */
export type ExpressMiddleware = (
  request: ExpressRequest,
  response: ExpressResponse,
  next: () => void,
) => void;

/**
 * Logs one record for each request, and tags all that is logged on its behalf with `requestId`. An
 * error handler can add its error to that record, by setting `response.locals.error`.
 *
 * @example app.use(expressLogger(getLogger("http")))
 */
export function expressLogger(
  logger: Logger = getLogger("http"),
  options: RequestLoggerOptions = {},
): ExpressMiddleware {
  const log = new RequestLog("expressLogger", logger, options);
  const { header } = log;
  // An app and a router inside it may both use this middleware.
  const seen = new WeakSet<ExpressRequest>();

  return (request, response, next) => {
    if (seen.has(request)) return next();
    seen.add(request);
    const [path = ""] = (request.originalUrl ?? request.url ?? "").split(/[?#]/, 1);
    const open = log.start(request.method ?? "", path, header && request.headers[header]);
    if (header && !response.headersSent) response.setHeader(header, open.tags.requestId);
    emitWithContext(request, open.tags);
    emitWithContext(response, open.tags);
    onResponseEnd(response, (outcome) =>
      open.finish({ ...outcome, error: response.locals?.error }),
    );
    withContext(open.tags, next);
  };
}
