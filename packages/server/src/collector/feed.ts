import type { JsonObject } from "@daybook/core";
import type { FeedPage } from "@daybook/inspector";

const maxRecords = 1000;
const maxCharacters = 4_000_000;

/** The latest records, within bounds on their number and size. */
export function createFeed() {
  const lines: string[] = [];
  let size = 0;
  // Counting on from the time leaves a cursor from before a restart behind every new record.
  let end = Date.now() * 1000;

  return {
    add(record: JsonObject): void {
      const line = JSON.stringify(record);
      lines.push(line);
      size += line.length;
      end++;
      while (lines.length > maxRecords || size > maxCharacters) size -= lines.shift()!.length;
    },
    read(after = 0): FeedPage {
      const skipped = after <= end ? Math.max(lines.length - (end - after), 0) : 0;
      const records = lines.slice(skipped).map((line) => JSON.parse(line) as JsonObject);
      return { records, cursor: end };
    },
  };
}
