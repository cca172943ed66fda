// The messages of sync protocol version 1, as docs/protocol.md describes them.
import { isEntry, type Cursor, type Entry } from "../log/lines.js";
import { isList, isObject } from "../values/encoded.js";

export const protocolVersion = 1;

/** Where a copy that has never synced stands. */
export const startCursor: Cursor = { epoch: "", position: 0, last: 0 };

export interface PullRequest {
  readonly protocol: number;
  readonly cursor: Cursor;
  /** Milliseconds that the server may wait for news before it answers. */
  readonly wait?: number;
  /** How much of which snapshot has arrived so far. */
  readonly snapshot?: { readonly position: number; readonly offset: number };
}

export interface PushRequest extends PullRequest {
  /** Whom this copy was synced as. The server refuses the push from anyone else. */
  readonly user?: string;
  readonly entries: readonly Entry[];
}

/** The reply to both: what the server's log holds from position `from` up to `cursor`. */
export interface SyncReply {
  readonly protocol: number;
  readonly user?: string;
  readonly from: number;
  readonly cursor: Cursor;
  /** Where the server's log ends. */
  readonly end: number;
  readonly entries: readonly Entry[];
  /** In place of entries that were compacted away: part of the text of their summary. */
  readonly snapshot?: { readonly offset: number; readonly length: number; readonly text: string };
}

export function isSyncReply(json: unknown): json is SyncReply {
  return (
    isObject(json) &&
    json.protocol === protocolVersion &&
    typeof json.from === "number" &&
    typeof json.end === "number" &&
    isObject(json.cursor) &&
    typeof json.cursor.position === "number" &&
    isList(json.entries) &&
    json.entries.every(isEntry)
  );
}

/** URLs fold the segments `.` and `..` away, even escaped, so such names get a `~` in front. */
export function nameToSegment(name: string): string {
  return encodeURIComponent(name.replace(/^~*\.\.?$/, "~$&"));
}

export function segmentToName(segment: string): string {
  return decodeURIComponent(segment).replace(/^~(~*\.\.?)$/, "$1");
}
