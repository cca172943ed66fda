// An outbox is a stored log of lines to send. The text of its latest checkpoint is the position
// that delivery has reached, so a log that starts later than that has lost the lines between.
import type { LogLock, StoredLog } from "@daybook/core";
import { pause } from "../http/retry-loop.js";
import type { Waiting } from "./backlog.js";

/** Dropping may rewrite a file, so it waits for this many delivered lines, or for the last. */
const dropEvery = 1000;
/** Nothing announces that the sender has died, so the others ask for its lock this often. */
const lockInterval = 500;

/** The name carries the format's version, and a hash (FNV-1a), since a URL may be a secret. */
export function nameOutbox(endpoint: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const character of endpoint) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(character.charCodeAt(0))) * 0x100000001b3n);
  }
  return `daybook:outbox:1:${hash.toString(36)}`;
}

export function createOutbox(log: StoredLog, maxLines: number) {
  let logId = "";
  let cursor = 0;
  let appendedTo = Infinity;
  let lock: LogLock | undefined;

  const readCursor = async () => Number((await log.readCheckpoint("latest"))?.text ?? 0);

  return {
    /** Gives a test of whether all that has been appended so far has been delivered. */
    mark() {
      const end = appendedTo;
      return () => cursor >= end;
    },

    async append(lines: readonly string[]): Promise<void> {
      const { id, start, end } = (await log.append(lines))!;
      appendedTo = end;
      const reached = end - start > maxLines ? await readCursor() : end;
      if (end - reached > maxLines) {
        // A tenth goes at once, or else a full outbox would be rewritten for every record.
        await log.drop({ id, position: end - Math.ceil(maxLines * 0.9), text: `${reached}` });
      }
    },

    /** The next lines, if there are any. They are empty while another tab or process sends. */
    async peek(limit: number): Promise<Waiting | undefined> {
      for (;;) {
        cursor = Math.max(cursor, await readCursor());
        const { id, start, end, lines } = await log.read(cursor, limit);
        const first = Math.max(cursor, start);
        const settle = (count: number) => {
          const position = (cursor = first + count);
          const reached = { id, position, text: `${position}` };
          return position < Math.min(end, start + dropEvery)
            ? log.saveCheckpoint(reached)
            : log.drop(reached);
        };
        if (id !== logId) {
          logId = id;
          cursor = 0;
        } else if (!lines.length) return;
        else if (lock?.signal.aborted === false) return { lines, lost: first - cursor, settle };
        // Whoever had the lock may have sent more meanwhile, so winning it means reading again.
        else if (!(lock = await log.tryLock())) {
          await pause(lockInterval);
          return { lines: [], lost: 0, settle };
        }
      }
    },

    release: () => lock?.release(),
  };
}
