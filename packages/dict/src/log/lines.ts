// The lines of a dict's log: format version 1, as docs/dict-format.md describes it.
import type { Json } from "@daybook/core";
import type { Operation } from "../state/operation.js";
import type { Snapshot } from "../state/snapshot.js";
import { canonicalText } from "../values/compare.js";
import { isList, isObject } from "../values/encoded.js";

export const formatVersion = 1;

export interface Header {
  readonly format: string;
  readonly version: number;
  /** From here on the log is a server's own, and must never become a synced copy. */
  readonly served?: true;
}

export const header: Header = { format: "daybook-dict", version: formatVersion };
export const servedHeader: Header = {
  format: "daybook-dict",
  version: formatVersion,
  served: true,
};

/** One write, or one transaction. */
export interface Entry {
  readonly writer: string;
  /** Counts up from 1 for each writer. */
  readonly number: number;
  readonly time: number;
  readonly ops: readonly Operation[];
  /** The writer's earlier entries will never come, so a gap in the numbers is no fault. */
  readonly resumes?: boolean;
  /** Set by a server: who pushed it. */
  readonly user?: string;
  /** Set by a server: why it was not accepted. */
  readonly rejected?: string;
}

/** With `separate`, each operation is an entry of its own, numbered on from `number`. */
export interface Run extends Entry {
  readonly separate?: true;
}

export function entriesOf(line: Run): Entry[] {
  if (!line.separate) return [line];
  const { writer, number, time, resumes } = line;
  return line.ops.map((operation, index) => ({
    writer,
    number: number + index,
    time,
    ops: [operation],
    resumes,
  }));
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
  readonly link?: LinkSummary;
  readonly state: Snapshot;
}

/** What only a synced copy has. */
export interface LinkSummary {
  readonly cursor?: Cursor;
  readonly user?: string;
  readonly seen: readonly (readonly [string, number])[];
  readonly pending: readonly Entry[];
  readonly rejected: readonly Entry[];
}

/** What a server sent, from position `from` of its log up to `cursor`. */
export interface PulledLine {
  readonly kind: "pulled";
  readonly from: number;
  readonly cursor: Cursor;
  readonly user?: string;
  readonly snapshot?: Summary;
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

export type SyncLine = PulledLine | RestartLine | DismissLine;

export function entryId({ writer, number }: Pick<Entry, "writer" | "number">): string {
  return `${writer}:${number}`;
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

/** Whether a server's entry is the one that was pushed, and not another writer's under its id. */
export function isEcho(pulled: Entry, own: Entry): boolean {
  const text = JSON.stringify(own.ops);
  return (
    pulled.rejected !== undefined ||
    text === JSON.stringify(pulled.ops) ||
    // A server in another language may have reordered the keys.
    canonicalText(JSON.parse(text) as Json) === canonicalText(pulled.ops as unknown as Json)
  );
}

/** Not damage: a repair must leave such data alone. */
export class NewerFormatError extends Error {}

export function checkFormat(json: unknown, format = header.format): asserts json is Header {
  if (!isObject(json) || json.format !== format)
    throw new Error(`it is not in the ${format} format`);
  if (json.version !== formatVersion) {
    throw new NewerFormatError(
      `it has format version ${JSON.stringify(json.version)}, which needs a newer Daybook`,
    );
  }
}

/** 72 random bits, as 12 characters that need no escaping anywhere. */
export function randomId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(9));
  return btoa(String.fromCharCode(...bytes))
    .replace(/\+/g, "-")
    .replace(/\//g, "_");
}
