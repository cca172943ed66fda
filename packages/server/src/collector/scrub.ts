import { isObject, type JsonObject, type LogRecord } from "@daybook/core";
import {
  createScrubber,
  fieldTestFor,
  hideSecretsInDumps,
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
 * arrives, its sender has `redact: false`. Dumps are the exception, since pages leave those to it.
 */
export function serverScrubber(
  setting?: ScrubSetting,
  redact = true,
): (record: LogRecord) => LogRecord {
  const byRules = createScrubber(setting, redact);
  const scrubber = redact ? hidingSecrets(byRules) : byRules;

  return (record) => {
    const scrubbed = scrubRecord(record, scrubber);
    const { client } = record.tags;
    if (scrubbed.tags.client === client || !isObject(client)) return scrubbed;
    return { ...scrubbed, tags: { ...scrubbed.tags, client: scrubClient(client, byRules.text) } };
  };
}

function hidingSecrets({ text, number }: Scrubber): Scrubber {
  const namesSecret = new RegExp(newerSecretName, "i");
  const hideSecrets = textHiderFor(newerSecretName, "private.?key");
  return {
    text: (given) => {
      const rest = hideSecretsInDumps(given);
      return text(namesSecret.test(rest) ? hideSecrets(rest) : rest);
    },
    number,
    isSecret: fieldTestFor(newerSecretName),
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
