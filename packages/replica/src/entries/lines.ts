// The lines of a dict's log, as docs/dict-format.md describes it.
import type { Json } from "@daybook/core";
import type { Operation } from "../state/operation.js";
import type { Snapshot } from "../state/snapshot.js";
import { toBase64 } from "../values/binary.js";
import { canonicalText } from "../values/compare.js";
import { isList, isObject } from "../values/encoded.js";

export interface Header {
  readonly format: string;
  /** Of the log's format. An entry's `version` is the app's. */
  readonly version: number;
  /** From here on the log is a server's own, and must never become a synced copy. */
  readonly served?: true;
  /** In a log that is not synced: these conflicts are forgotten. Older readers pass over it. */
  readonly dismissed?: readonly string[];
  /** Likewise: this writer has closed, so no repeat of its entries can follow. */
  readonly retired?: string;
}

/** One write, or one transaction. */
export interface Entry {
  readonly writer: string;
  /** Counts up from 1 for each writer. */
  readonly number: number;
  readonly time: number;
  /** The app's version of the state that it was written on, if that is not 1. */
  readonly version?: number;
  readonly ops: readonly Operation[];
  /** The writer's earlier entries will never come, so a gap in the numbers is no fault. */
  readonly resumes?: boolean;
  /** Set by a server: who pushed it. Until then, whom it was written as, if the copy knew. */
  readonly user?: string;
  /** Why it was not accepted. A client sets it on a blank that it sends in a write's place. */
  readonly rejected?: string;
  /** Set by a server: a random token, and whether the writer had seen every entry before it. */
  readonly commit?: string;
  readonly inTurn?: boolean;
  /** It ensures one key of `initial`. */
  readonly isDefault?: boolean;
  /** It restores what a server lost by its result, so it is stored only in turn: see merge-by-result.ts. */
  readonly merges?: boolean;

  // The rest stays in a device's own log, and is in no server's.
  /** Its operations may change while it is pending: see revise.ts and name-resolver.ts. */
  readonly isRevisable?: boolean;
  /** It undoes its writer's entry of this number, which is pending too. */
  readonly undoes?: number;
  /** In a log that is not synced: it is the whole undo of that entry, in case sync is turned on. */
  readonly undid?: number;
  /** Which of how many entries it is, of an undo too large for one. */
  readonly part?: readonly [index: number, count: number];
  /** It brings a key from before sync was on. This is the fingerprint of that key's default. */
  readonly adopts?: number;
}

/** A write that was skipped, and why. */
export interface FailedWrite extends Entry {
  readonly reason: string;
}

/** How much of a server's log a copy holds. */
export interface Cursor {
  readonly epoch: string;
  readonly position: number;
  /** The hash of the line before that position. */
  readonly last: number;
}

/** Why an entry had no effect, kept for a writer that will learn of it only from a checkpoint. */
export type Outcome = readonly [id: string, reason: string, isRejected: boolean];

/** The state at one position of a log, with all that replay needs to go on from there. */
export interface Summary extends Header {
  /** How many entries it covers, and the latest of their times. */
  readonly count: number;
  readonly time: number;
  /** The hash of the last line that it covers. */
  readonly last: number;
  readonly writers: readonly (readonly [string, number])[];
  readonly outcomes: readonly Outcome[];
  readonly origins?: readonly (readonly [writer: string, user: string | null, boolean])[];
  readonly gaps?: readonly (readonly [writer: string, first: number, last: number])[];
  readonly defaults?: readonly string[];
  readonly reversals?: ReversalSummary;
  readonly conflicts?: readonly FailedWrite[];
  readonly link?: LinkSummary;
  /** Entries of older versions that have yet to be carried over. A synced copy has them in `link`. */
  readonly held?: readonly Entry[];
  readonly sidelines?: readonly PreviousState[];
  readonly state: Snapshot;
}

/** The last state of a version that the dict has left, and the log's time when it did. */
export interface PreviousState {
  readonly time: number;
  readonly state: Snapshot;
  /** The version that the stored migration led to, while this is the very state that it ran on. */
  readonly migratedTo?: number;
}

export interface ReversalSummary {
  readonly since: number;
  readonly entries: readonly (readonly [count: number, id: string, readonly Operation[] | null])[];
}

/** What only a synced copy has. */
export interface LinkSummary {
  readonly cursor?: Cursor;
  readonly user?: string;
  readonly author?: string;
  readonly seen: readonly (readonly [string, number])[];
  readonly restart?: number;
  readonly isBehind?: boolean;
  readonly pending: readonly Entry[];
  readonly rejected: readonly Entry[];
}

/** What a server sent, from position `from` of its log up to `cursor`. */
export interface PulledLine {
  readonly kind: "pulled";
  readonly from: number;
  readonly cursor: Cursor;
  readonly user?: string;
  /** See `SyncReply.author`. Without it, the last one holds. */
  readonly author?: string | null;
  readonly snapshot?: Summary;
  /** The server had more to send. */
  readonly isBehind?: boolean;
  /** One that was pending in this log stands here without its `ops`. */
  readonly entries: readonly (Omit<Entry, "ops"> & Partial<Entry>)[];
}

/** From here on the copy is synced: its state is a server's, with these entries pending. */
export interface RestartLine {
  readonly kind: "restart";
  readonly entries: readonly Entry[];
}

export interface DismissLine {
  readonly kind: "dismiss";
  readonly ids: readonly string[];
}

/** Pending entries of one version give way to these, which have their ids and the next version. */
export interface CarriedLine {
  readonly kind: "carried";
  readonly from: number;
  /** The state that they were replayed on, unless that is the previous state of their version. */
  readonly base?: Snapshot;
  /** The next version's previous state, if it has none. Migrating this one's later would count them twice. */
  readonly next?: Snapshot;
  readonly entries: readonly Entry[];
  /** Those that could not be carried over. Each is among the entries, without operations. */
  readonly conflicts: readonly (readonly [id: string, reason: string])[];
}

/** @keepNames These are stored, with the entries and summaries in them. */
export type NoteLine = PulledLine | RestartLine | DismissLine | CarriedLine;

export function versionOf({ version }: { readonly version?: number }): number {
  return version ?? 1;
}

/** Version 1 is never written, so that a dict without migrations stays in format 1. */
export function versionField(version: number): number | undefined {
  return version > 1 ? version : undefined;
}

export function isMigration({ ops }: Pick<Entry, "ops">): boolean {
  return ops[0]?.op === "migrate";
}

export function entryId({ writer, number }: Pick<Entry, "writer" | "number">): string {
  return `${writer}:${number}`;
}

export function parseEntryId(id: string): Pick<Entry, "writer" | "number"> {
  const colon = id.lastIndexOf(":");
  return { writer: id.slice(0, colon), number: +id.slice(colon + 1) };
}

export function isEntry(json: unknown): json is Entry {
  return (
    isObject(json) &&
    typeof json.writer === "string" &&
    typeof json.number === "number" &&
    typeof json.time === "number" &&
    isList(json.ops) &&
    json.ops.every((operation) => isObject(operation) && isList(operation.path))
  );
}

export function isEntryList(json: unknown): json is readonly Entry[] {
  return isList(json) && json.every(isEntry);
}

/** Whether a server's entry is the one that was pushed, and not another writer's under its id. */
export function isEcho(pulled: Entry, own: Entry): boolean {
  if (pulled.ops === own.ops || pulled.rejected !== undefined) return true;
  const text = JSON.stringify(own.ops);
  return (
    text === JSON.stringify(pulled.ops) ||
    // A server in another language may have reordered the keys.
    canonicalText(JSON.parse(text) as Json) === canonicalText(pulled.ops as unknown as Json)
  );
}

/** 72 random bits, as 12 characters that need no escaping anywhere. */
export function randomId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(9));
  return toBase64(bytes).replace(/\+/g, "-").replace(/\//g, "_");
}

/** Numbers entries under a new writer, since a server may know the old ones' numbers. */
export function issue(
  entries: readonly (Partial<Entry> & Pick<Entry, "ops">)[],
  version: number,
): Entry[] {
  const writer = randomId();
  const shared = { time: Date.now(), version: versionField(version) };
  return entries.map((entry, index) => ({ writer, number: index + 1, ...shared, ...entry }));
}

/** Pending in a copy's log, it says that a merge by result has begun. It ends with the restart. */
export function isMergeNote({ merges, ops }: Entry): boolean {
  return !!merges && ops.length === 0;
}
