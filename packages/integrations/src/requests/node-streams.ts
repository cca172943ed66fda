// Node's request and response, by the little that is used of them, so that no types are needed.
import { withContext } from "@daybook/core";
import type { Outcome } from "./request-log.js";

export interface Emitter {
  emit(event: string, ...parameters: unknown[]): boolean;
}

export interface NodeResponse extends Emitter {
  readonly statusCode: number;
  readonly headersSent: boolean;
  readonly writableEnded: boolean;
  readonly closed?: boolean;
  once(event: "finish" | "close", listener: () => void): unknown;
  setHeader(name: string, value: string): unknown;
}

/** nginx's status for a request whose client left before it was answered. */
const clientClosedRequest = 499;

/** A stream's events come from its socket, which knows nothing of the request's context. */
export function emitWithContext(stream: Emitter, tags: object): void {
  const emit = stream.emit.bind(stream);
  stream.emit = (...parameters) => withContext(tags, () => emit(...parameters));
}

/** Calls the listener once, when the response has been sent or its connection has closed. */
export function onResponseEnd(response: NodeResponse, listener: (outcome: Outcome) => void): void {
  let hasEnded = false;
  function end(aborted: boolean): void {
    if (hasEnded) return;
    hasEnded = true;
    listener({ status: response.headersSent ? response.statusCode : clientClosedRequest, aborted });
  }
  // An earlier middleware may have outlasted the client's patience.
  if (response.closed) return end(!response.writableEnded);
  // Over HTTP/2, a response that was cut off finishes too.
  response.once("finish", () => end(!response.writableEnded));
  response.once("close", () => end(true));
}
