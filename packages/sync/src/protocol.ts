// The messages of sync protocol version 1, as docs/protocol.md describes them.
import type { JsonObject } from "@daybook/core";
import { isEntryList, isList, isObject, type Cursor, type Entry } from "@daybook/replica/internal";

export const protocolVersion = 1;

/** Where a copy that has never synced stands. */
export const startCursor: Cursor = { epoch: "", position: 0, last: 0 };

/** How many dicts one watch may name. */
export const mostWatchedDicts = 1000;

interface Envelope {
  readonly protocol: number;
  /** The newest dict format that the sender knows. Released builds send none, and know format 1. */
  readonly format?: number;
}

export interface PullRequest extends Envelope {
  readonly cursor: Cursor;
  /** Milliseconds that the server may wait for news before it answers. */
  readonly wait?: number;
  /** How much of which snapshot has arrived so far. */
  readonly snapshot?: { readonly position: number; readonly offset: number; readonly tag?: number };
  /** How much of the next line has arrived so far. */
  readonly part?: number;
  /** About how many characters the reply should hold. With it, a longer line comes in parts. */
  readonly limit?: number;
  /** False asks for the current state, in place of the history, from the start cursor. */
  readonly history?: boolean;
  /** Requests that share this id are never sent the same line twice by one server. */
  readonly listener?: string;
}

export interface PushRequest extends PullRequest {
  /** Whom this copy was synced as. The server refuses the push from anyone else. */
  readonly user?: string;
  /** Whom the entries were written as, which is known even where readers have no name. */
  readonly author?: string;
  readonly entries: readonly Entry[];
  /** The reply may leave out the operations that this request brought. */
  readonly brief?: boolean;
}

/** A stretch of a text that is too long for one message. */
export interface Part {
  readonly offset: number;
  /** Of the whole text. */
  readonly length: number;
  readonly text: string;
}

/** A push whose `entries` come as parts of their JSON text, the last of which makes the push. */
export interface UploadRequest extends Omit<PushRequest, "entries"> {
  readonly upload: Part & { readonly id: string };
}

/** The reply to every part of an upload but the last. */
export interface UploadReply extends Envelope {
  /** How many characters the server holds. */
  readonly received: number;
}

/** The reply to a pull or push: what the server's log holds from position `from` up to `cursor`. */
export interface SyncReply extends Envelope {
  readonly user?: string;
  /** For a pull without `wait` that has no `user`: the caller's name for writing, or null if it has none. */
  readonly author?: string | null;
  readonly from: number;
  readonly cursor: Cursor;
  /** Where the server's log ends. */
  readonly end: number;
  readonly entries: readonly Entry[];
  /** In place of entries: part of the text of their summary. `tag` tells two summaries apart. */
  readonly snapshot?: Part & { readonly tag?: number };
  /** In place of entries: part of the JSON text of their list. */
  readonly part?: Part;
}

/** Waits for news of any of several dicts. */
export interface WatchRequest extends Envelope {
  readonly wait: number;
  readonly dicts: readonly WatchedDict[];
}

export interface WatchedDict {
  readonly name: string;
  readonly cursor: Cursor;
  /** With it, new entries may come in the reply. Without it, only the word that there are some. */
  readonly listener?: string;
}

/** What has become of one watched dict. */
export interface WatchNews {
  /** Where its log ends now. Absent if this dict was refused. */
  readonly cursor?: Cursor;
  /** The entries that lead there. */
  readonly reply?: SyncReply;
}

export interface WatchReply extends Envelope {
  /** `index` is the dict's place in the request. */
  readonly news: readonly (WatchNews & { readonly index: number })[];
}

/** @keepNames These are sent. */
export type ProtocolMessage =
  PushRequest | UploadRequest | WatchRequest | SyncReply | UploadReply | WatchReply;

export function isSameCursor(left: Cursor, right: Cursor): boolean {
  return left.epoch === right.epoch && left.position === right.position && left.last === right.last;
}

function isMessage(json: unknown): json is JsonObject {
  return isObject(json) && json.protocol === protocolVersion;
}

export function isUploadReply(json: unknown): json is UploadReply {
  return isMessage(json) && typeof json.received === "number";
}

export function isWatchReply(json: unknown): json is WatchReply {
  const isNews = (news: unknown) =>
    isObject(news) &&
    typeof news.index === "number" &&
    (news.reply === undefined || isSyncReply(news.reply));
  return isMessage(json) && isList(json.news) && json.news.every(isNews);
}

export function isSyncReply(json: unknown): json is SyncReply {
  return (
    isMessage(json) &&
    typeof json.from === "number" &&
    typeof json.end === "number" &&
    isObject(json.cursor) &&
    typeof json.cursor.position === "number" &&
    isEntryList(json.entries)
  );
}

/** URLs fold the segments `.` and `..` away, even escaped, so such names get a `~` in front. */
export function nameToSegment(name: string): string {
  return encodeURIComponent(name.replace(/^~*\.\.?$/, "~$&"));
}

export function segmentToName(segment: string): string {
  return decodeURIComponent(segment).replace(/^~(~*\.\.?)$/, "$1");
}
