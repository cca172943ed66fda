// Whose fault a refusal is. A record may be dropped only for a fault of its own.
import { replyError, type HttpError } from "./http-error.js";
import type { HttpReply } from "./send-request.js";

/** `moment` passes by itself, `endpoint` is the request's or the account's, and lasts. */
export type Blame = "moment" | "endpoint" | "records";

export interface BlameRules {
  /** A status of 500 or more that will not change if the request is repeated. */
  readonly isFinal?: (status: number) => boolean;
  /** Whether the reason for refusing a body says that no record is at fault. */
  readonly blamesEndpoint?: (reason: string, body: string) => boolean;
}

const passingStatuses = [408, 423, 425, 429];
/** Only these can be a judgement of what the body holds. */
const contentStatuses = [400, 409, 413, 422];

export function assignBlame(
  status: number,
  reason: string,
  body: string,
  { isFinal, blamesEndpoint }: BlameRules,
): Blame {
  if (passingStatuses.includes(status) || (status >= 500 && !isFinal?.(status))) return "moment";
  if (status < 500 && !contentStatuses.includes(status)) return "endpoint";
  return blamesEndpoint?.(reason, body) ? "endpoint" : "records";
}

/** Thrown while sending, it keeps the records, is reported at once, and is retried rarely. */
export function endpointError(reply: HttpReply, message: string): HttpError {
  const error = replyError(reply, message);
  error.isLasting = true;
  return error;
}

/** Whether the endpoint itself is at fault, or our right to use it, and not any record. */
export function refusesEndpoint(error: unknown): boolean {
  return !!(error as HttpError | undefined)?.isLasting;
}
