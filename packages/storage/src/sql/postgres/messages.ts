// A transaction is sent as the text of all its statements. That takes one round trip, needs nothing
// of a pooler, and leaves no lock with a client that freezes between two statements.
import { unescapeUnits } from "../../escapes.js";
import { partSize } from "../parts.js";
import type { Sql } from "../sql.js";

/** How long a statement waits for a lock, before it lets others have its connection. */
const lockMilliseconds = 1000;

export const beginRead = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL bytea_output = hex";

/**
 * A client that freezes in a long transaction is cut off, in time for those that wait for it. For a
 * group of appends, the planner would rather scan some thousands of logs than look each one up.
 */
export const beginWrite = (timeout: number) => `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL lock_timeout = ${Math.min(lockMilliseconds, Math.ceil(timeout / 4))};
  SET LOCAL idle_in_transaction_session_timeout = ${Math.ceil(timeout / 2)};
  SET LOCAL enable_seqscan = off;
  SELECT set_config('synchronous_commit', 'on', true)
    WHERE current_setting('synchronous_commit') = 'off'`;

function render(part: Sql[number]): string {
  if (typeof part === "string") return part;
  const bytes = Buffer.from(part.buffer, part.byteOffset, part.length);
  return `decode('${bytes.toString("base64")}', 'base64')`;
}

/** The transaction as one message, or as several if it is long. The last one commits. */
export function* toMessages(begin: string, statements: readonly Sql[]) {
  let text = `${begin};`;
  for (const statement of statements) {
    if (text.length > partSize) {
      yield { text, commits: false };
      text = "";
    }
    text += `${statement.map(render).join("")};`;
  }
  yield { text: `${text}COMMIT`, commits: true };
}

const typeIds = { bytea: 17, int8: 20, int4: 23 };

/** Parsers of the driver's own, since the app may have changed pg's. */
export function parsers(onBytes: () => void) {
  function parseBytes(text: string): Buffer {
    onBytes();
    return Buffer.from(text.slice("\\x".length), "hex");
  }
  return {
    getTypeParser(type: number) {
      if (type === typeIds.bytea) return parseBytes;
      return type === typeIds.int8 || type === typeIds.int4 ? Number : unescapeUnits;
    },
  };
}
