// Whose fault a refusal is. A record may be dropped only for a fault of its own.
import { replyError, type HttpError } from "./http-error.js";
import type { HttpReply } from "./send-request.js";

/** `moment` passes by itself, `endpoint` is the request's or the account's, and lasts. */
export type Blame = "moment" | "endpoint" | "records";

const passingStatuses = [408, 423, 425, 429];
/** Only these can be a judgement of what the body holds. */
const contentStatuses = [400, 409, 413, 422];

/** Many services answer 400 to everything, so their words count too. */
const signsOfEndpointFault = Object.values({
  refusedCredential:
    /\b(invalid|expired|missing|bad|unknown|revoked|wrong|no)[ _-]((api|access|auth|ingest|licen[cs]e)[ _-]?)?(token|credentials?|signature|auth\w*)\b/i,
  endedCredential: /\b(token|credentials?|key)[ _](is |has |was )?(expired|revoked|not valid)/i,
  apiKey: /\b(api|licen[cs]e|ingest(ion)?)[ _-]?key\b/i,
  noRight: /\b(unauthori[sz]ed|unauthenticated|not[ _]auth\w+|(permission|access)[ _]denied)\b/i,
  spentAllowance: /\b(quota|billing|payment required|rate[ _-]?limit\w*)\b/i,
  closedAccount:
    /\b(account|team|project|plan|subscription|webhook)[ _]((is|was|has|been) )*(suspended|disabled|inactive|expired|deleted)/i,
  missingPlace:
    /\b(user|channel|team)_not_found|\b(no|missing|unknown|invalid)[ _](org[ _]id|tenant|dataset|channel|webhook)\b/i,
  endedSlackHook: /\b(no_service|no_active_hooks|no_team|channel_is_archived|action_prohibited)\b/,
  wrongProtocol:
    /\b(content-(type|encoding)|media type|(missing|required|invalid|request)( [\w-]+)? header|https port)\b/i,
});

/** `body` is what was sent: words that a reply only repeats from it prove nothing. */
export function assignBlame(
  status: number,
  reason: string,
  body: string,
  isFinal?: (status: number) => boolean,
): Blame {
  if (passingStatuses.includes(status) || (status >= 500 && !isFinal?.(status))) return "moment";
  if (status < 500 && !contentStatuses.includes(status)) return "endpoint";
  const isSaid = (sign: RegExp) => {
    const words = sign.exec(reason)?.[0];
    return !!words && !body.includes(words);
  };
  return signsOfEndpointFault.some(isSaid) ? "endpoint" : "records";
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
