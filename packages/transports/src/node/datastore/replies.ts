// What Google's errors mean for the records of a commit.
import { parseReply } from "../../http/parse-reply.js";
import type { HttpReply } from "../../http/send-request.js";

interface GoogleError {
  /** Such as `ABORTED`, which says more than the HTTP status. */
  readonly status?: string;
  readonly message?: string;
}

/** The parts of a commit that are the same for every record. */
const namesSharedPart =
  /\b(databases?|project|namespace|partition|kind|app|mode|transaction\w*)(_?id)?\b/i;
const namesProperty = /\bproperty\b/i;

export function errorIn(reply: HttpReply): GoogleError {
  return parseReply<{ error: GoogleError }>(reply).error ?? {};
}

/** Only an invalid argument can be a record's fault, and it may as well be the request's. */
export function mayBlameRecord(reply: HttpReply): boolean {
  const { status, message = "" } = errorIn(reply);
  if (status !== "INVALID_ARGUMENT") return false;
  return namesProperty.test(message) || !namesSharedPart.test(message);
}
