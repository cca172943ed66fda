// Names and replies, as they are written in requests and responses.
import { formatVersion } from "@daybook/replica";
import { isDictName, reservedPrefix } from "@daybook/dict";
import { protocolVersion, segmentToName } from "@daybook/sync/protocol";
import { Refusal } from "../http/refusal.js";
import type { Page } from "./reading/log-reader.js";

const longestName = 1024;

/** What every reply begins with. */
export const envelope = { protocol: protocolVersion, format: formatVersion };

export function nameInSegment(segment: string): string {
  try {
    return checkName(segmentToName(segment));
  } catch {
    // Its percent-escapes may not be UTF-8.
    throw invalidName();
  }
}

export function checkName(name: string): string {
  if (isDictName(name) && name.length <= longestName) return name;
  throw invalidName();
}

function invalidName(): Refusal {
  return new Refusal(
    400,
    "invalid",
    `A dict's name is percent-encoded text of up to ${longestName} characters that does not start with "${reservedPrefix}".`,
  );
}

export function formatReply(
  { from, cursor, end, snapshot, part, lines }: Page,
  user: string | undefined,
  author?: string | null,
): string {
  // V8 is slow to add fields to a spread object, and every push comes through here.
  const { protocol, format } = envelope;
  const fields = { protocol, format, user, author, from, cursor, end, snapshot, part };
  return withField(fields, "entries", `[${lines.join()}]`);
}

/** The text of an object that is not empty, with one more field, which is JSON already. */
export function withField(fields: object, name: string, json: string): string {
  return `${JSON.stringify(fields).slice(0, -1)},"${name}":${json}}`;
}
