import { parseReply } from "../../http/parse-reply.js";
import type { HttpReply } from "../../http/send-request.js";

/** Google's name for what went wrong, such as `ABORTED`, which says more than the HTTP status. */
export function errorStatus(reply: HttpReply): string | undefined {
  return parseReply<{ error: { status?: string } }>(reply).error?.status?.match?.(/^[A-Z_]+$/)?.[0];
}
