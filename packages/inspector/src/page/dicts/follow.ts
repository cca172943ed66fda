import { formatVersion, type Entry, type Summary } from "@daybook/replica";
import {
  nameToSegment,
  protocolVersion,
  startCursor,
  type PullRequest,
  type SyncReply,
} from "@daybook/sync/protocol";
import { Refusal, untilVisible, type Connection } from "../connection.js";

export interface Follower {
  /** The history begins anew: from a summary if the dict was compacted, else from nothing. */
  restart(base?: Summary): void;
  /** `waiting` is how many more entries the server has. */
  take(entries: readonly Entry[], waiting: number): void;
}

const wait = 20_000;
/** Between the pulls of a busy dict, so that its writes arrive in batches. */
const breath = 50;

/** Pulls a dict's history, and then its news, as any syncing client does. It never pushes. */
export function followDict(
  connection: Connection,
  name: string,
  signal: AbortSignal,
  follower: Follower,
): void {
  let cursor = startCursor;
  let snapshot: { position: number; text: string } | undefined;
  let isCaughtUp = false;

  void connection.repeat(signal, async () => {
    await untilVisible();
    const request: PullRequest = {
      protocol: protocolVersion,
      format: formatVersion,
      cursor,
      wait: isCaughtUp ? wait : undefined,
      snapshot: snapshot && { position: snapshot.position, offset: snapshot.text.length },
    };
    // A pull that fails is repeated without a wait, so that the page knows at once when it is back.
    isCaughtUp = false;
    let reply: SyncReply;
    try {
      reply = await connection.request(`../dicts/${nameToSegment(name)}/pull`, signal, request);
    } catch (error) {
      const hasDiverged = error instanceof Refusal && error.status === 409;
      if (!hasDiverged || cursor === startCursor) throw error;
      [cursor, snapshot] = [startCursor, undefined];
      follower.restart();
      return 0;
    }
    if (reply.snapshot) {
      const { offset, length, text: part } = reply.snapshot;
      const text = (snapshot?.text.slice(0, offset) ?? "") + part;
      snapshot = text.length < length ? { position: reply.cursor.position, text } : undefined;
      if (snapshot) return 0;
      follower.restart(JSON.parse(text) as Summary);
    }
    cursor = reply.cursor;
    isCaughtUp = cursor.position >= reply.end;
    follower.take(reply.entries, reply.end - cursor.position);
    return isCaughtUp ? breath : 0;
  });
}
