import { isObject, type JsonObject, type LogRecord } from "@daybook/core";
import {
  createScrubber,
  keepPeopleApart,
  newerSecretName,
  scrubRecord,
  textHiderFor,
  type Scrubber,
  type ScrubRule,
} from "@daybook/transports";

/** `createServer`'s `scrub`. */
export type ScrubSetting = readonly ScrubRule[];

/**
 * Every record passes through this before anything else sees it. It throws for a bad setting.
 * Of the secret names it hides only those that some senders do not know: where one of the others
 * arrives, its sender has `redact: false`.
 */
export function serverScrubber(setting?: ScrubSetting): (record: LogRecord) => LogRecord {
  const { text, number } = createScrubber(setting);
  const secretKey = new RegExp(`${newerSecretName}$`, "i");
  const namesSecret = new RegExp(newerSecretName, "i");
  const hideSecrets = textHiderFor(newerSecretName, "private.?key");
  const scrubber: Scrubber = {
    text: (given) => text(namesSecret.test(given) ? hideSecrets(given) : given),
    number,
    isSecretKey: (key) => secretKey.test(key),
  };

  return (record) => {
    const scrubbed = scrubRecord(record, scrubber);
    const { client } = record.tags;
    if (scrubbed.tags.client === client || !isObject(client)) return scrubbed;
    return { ...scrubbed, tags: { ...scrubbed.tags, client: scrubClient(client, text) } };
  };
}

/** The server's own tag keeps its keys, and the session by which a page's records are found. */
function scrubClient(client: JsonObject, scrubText: Scrubber["text"]): JsonObject {
  const entries = Object.entries(client).map(
    ([key, data]) =>
      [key, key !== "session" && typeof data === "string" ? scrubText(data) : data] as const,
  );
  const scrubbed = Object.fromEntries(entries);
  keepPeopleApart(scrubbed, client);
  return scrubbed;
}
