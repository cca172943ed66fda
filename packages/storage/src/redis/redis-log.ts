import {
  outcomeOf,
  StorageTimeoutError,
  type AppendCondition,
  type StoredLog,
} from "@daybook/core";
import { HandleResources } from "../handle-resources.js";
import { tryLease, type SetLease } from "../lease.js";
import { cutIntoPieces } from "../pieces.js";
import { checkBeginning, randomId, type Base } from "../rules.js";
import { Sequence } from "../sequence.js";
import type { Watchers } from "../watchers.js";
import type { Connection } from "./connection.js";
import * as scripts from "./scripts.js";

type ExtentReply = [id: string, start: number, end: number];

const toExtent = (reply: ExtentReply | []) =>
  reply.length === 0 ? undefined : { id: reply[0], start: reply[1], end: reply[2] };

const finite = (number: number) => String(Math.min(number, Number.MAX_SAFE_INTEGER));

const ifGiven = (text?: string) => (text === undefined ? [] : [text]);

export function openRedisLog(
  connection: Connection,
  keys: string[],
  sender: string,
  own: ReturnType<Watchers["forHandle"]>,
): StoredLog {
  const resources = new HandleResources();
  // Each append waits for the last, which may be sent again while the server starts.
  const appends = new Sequence();
  const run = <Reply>(script: scripts.Script, values: string[]) =>
    resources.track(connection.run<Reply>(script, keys, values));
  const setLease: SetLease = async (token, milliseconds, how) =>
    !!(await connection.run<number>(scripts.lease, keys, [token, String(milliseconds), how]));

  async function append(lines: readonly string[], { id, end }: AppendCondition = {}) {
    const values = [randomId(), id === undefined ? "" : `=${id}`, String(end ?? ""), sender];
    for (const { count, text } of cutIntoPieces(lines)) values.push(String(count), text);
    try {
      return toExtent(await run<ExtentReply | []>(scripts.append, values));
    } catch (error) {
      const late = outcomeOf<ExtentReply | []>(error);
      throw late ? new StorageTimeoutError((error as Error).message, late.then(toExtent)) : error;
    } finally {
      own.wakeOthers();
    }
  }

  async function create({ id, position, text }: Base) {
    checkBeginning({ id, position });
    const values = [randomId(), sender, id, String(position), ...ifGiven(text)];
    const isCreated = (await run<number>(scripts.create, values)) === 1;
    if (isCreated) own.wakeOthers();
    return isCreated;
  }

  return {
    append: (lines, condition) => resources.track(appends.run(() => append(lines, condition))),

    create: (base) => resources.track(appends.run(() => create(base))),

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
      await run(scripts.drop, [id, String(position), ...ifGiven(text)]);
    },

    watch: own.watch,

    tryLock: () => resources.track(resources.keepLock(tryLease(setLease))),

    locate: (position) => `position ${position} of the Redis stream ${keys[1]}`,

    async close() {
      own.stop();
      await resources.release();
    },
  };
}
