import type { LogLock, StoredLog } from "@daybook/core";
import { cutIntoPieces } from "../pieces.js";
import { randomId } from "../rules.js";
import { UnfinishedWork } from "../unfinished-work.js";
import type { Watchers } from "../watchers.js";
import type { Connection, Script } from "./connection.js";
import { tryLease } from "./redis-lease.js";
import * as scripts from "./scripts.js";

type ExtentReply = [id: string, start: number, end: number];

const finite = (number: number) => String(Math.min(number, Number.MAX_SAFE_INTEGER));

export function openRedisLog(
  connection: Connection,
  keys: string[],
  sender: string,
  own: ReturnType<Watchers["forHandle"]>,
): StoredLog {
  const work = new UnfinishedWork();
  let lastAppend: Promise<unknown> = Promise.resolve();
  let lock: LogLock | undefined;
  const run = <Reply>(script: Script, values: string[]) =>
    work.add(connection.run<Reply>(script, keys, values));

  return {
    append(lines, { id, end } = {}) {
      // Each waits for the last, which may be sent again while the server starts.
      const appended = lastAppend.then(async () => {
        const values = [randomId(), id === undefined ? "" : `=${id}`, String(end ?? ""), sender];
        for (const { count, text } of cutIntoPieces(lines)) values.push(String(count), text);
        const reply = await run<ExtentReply | []>(scripts.append, values).finally(own.wakeOthers);
        return reply.length === 0 ? undefined : { id: reply[0], start: reply[1], end: reply[2] };
      });
      lastAppend = appended.catch(() => {});
      return work.add(appended);
    },

    async read(from, limit = Infinity) {
      const reply = await run<[...ExtentReply, number, ...string[]]>(scripts.read, [
        finite(from),
        finite(limit),
      ]);
      const [id, start, end, first, ...pieces] = reply;
      const skipped = Math.max(from, start) - first;
      const lines = pieces.length > 0 ? pieces.join("\n").split("\n") : [];
      return { id, start, end, lines: lines.slice(skipped, skipped + limit) };
    },

    async saveCheckpoint({ id, position, text }) {
      await run(scripts.saveCheckpoint, [id, String(position), text]);
    },

    async readCheckpoint(which) {
      const reply = await run<[string, number, string] | []>(scripts.readCheckpoint, [which]);
      return reply.length === 0 ? undefined : { id: reply[0], position: reply[1], text: reply[2] };
    },

    async drop({ id, position, text }) {
      await run(scripts.drop, [id, String(position), ...(text === undefined ? [] : [text])]);
    },

    watch: own.watch,

    tryLock: () => work.add(tryLease(connection, keys).then((won) => won && (lock = won))),

    locate: (position) => `position ${position} of the Redis stream ${keys[1]}`,

    async close() {
      own.stop();
      await work.settled();
      await lock?.release();
    },
  };
}
