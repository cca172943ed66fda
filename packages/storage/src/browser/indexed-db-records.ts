// One log's records in the object store:
//   name                   its head
//   [name, id, position]   a piece: the lines from that position on, joined by line breaks
//   [name, "base"]         the base, and [name, "saved"], the saved checkpoint
//   [name, "parked", key]  a note that the batch parked under that key has been appended
import type { AppendCondition, LogExtent, LogPage } from "@daybook/core";
import { unwrap } from "idb";
import type { Piece } from "../pieces.js";
import { canDrop, extentOf, holds, missingLog, pageSize, randomId, type Base } from "../rules.js";
import type { Store } from "./database.js";

interface Head extends Omit<LogExtent, "end"> {
  /** The saved checkpoint's position. */
  readonly saved?: number;
}

const between = (lower: IDBValidKey, upper: IDBValidKey) => IDBKeyRange.bound(lower, upper);

/** The position and lines of the last piece that starts at or before a position. */
async function pieceAt(store: Store, name: string, { id, start }: Head, position: number) {
  const cursor = await store.openCursor(between([name, id, start], [name, id, position]), "prev");
  return cursor
    ? ([(cursor.key as number[])[2]!, (cursor.value as string).split("\n")] as const)
    : ([start, []] as const);
}

/** The head has no `end`, so that an append can be made without reading or writing it. */
export async function readLog(store: Store, name: string): Promise<Head & LogExtent> {
  const head = (await store.get(name)) as Head | undefined;
  if (!head) return missingLog;
  const [from, lines] = await pieceAt(store, name, head, Infinity);
  return { ...head, end: from + lines.length };
}

export function clearLog(store: Store, name: string) {
  return Promise.all([store.delete(name), store.delete(between([name], [name, []]))]);
}

export async function appendPieces(
  store: Store,
  name: string,
  pieces: Piece[],
  condition?: AppendCondition,
): Promise<LogExtent | undefined> {
  const log = await readLog(store, name);
  if (!holds(log, condition)) return undefined;
  const { start } = log;
  let { id, end } = log;
  if (!id && pieces.length) {
    await clearLog(store, name);
    id = randomId();
    await store.put({ id, start }, name);
  }
  for (const piece of pieces) {
    // Unwrapped, a request makes no promise: its failure aborts the transaction, which is reported.
    unwrap(store).add(piece.text, [name, id, end]);
    end += piece.count;
  }
  return { id, start, end };
}

/**
 * Adds one piece where the log was last known to end, and commits without waiting for a reply, as
 * a page that is unloading must. If the log has grown, the key is taken and `add` fails. If that
 * place has since been dropped or removed, the piece lands where no reader looks, and this
 * resolves with `undefined`.
 */
export async function addAtKnownEnd(store: Store, name: string, known: LogExtent, text: string) {
  const requests = Promise.all([store.add(text, [name, known.id, known.end]), store.get(name)]);
  store.transaction.commit?.();
  const head = (await requests)[1] as Head | undefined;
  return head?.id === known.id && head.start <= known.end ? head : undefined;
}

export async function readPage(
  store: Store,
  name: string,
  from: number,
  limit: number,
): Promise<LogPage> {
  const log = await readLog(store, name);
  const lines: string[] = [];
  from = Math.max(from, log.start);
  if (limit && from < log.end) {
    let [position] = await pieceAt(store, name, log, from);
    let cursor = await store.openCursor(between([name, log.id, position], [name, log.id, log.end]));
    let size = 0;
    while (cursor && size < pageSize && lines.length < limit) {
      for (const line of (cursor.value as string).split("\n")) {
        if (position >= from && lines.length < limit) lines.push(line);
        position++;
      }
      size += (cursor.value as string).length;
      cursor = await cursor.continue();
    }
  }
  return { ...extentOf(log), lines };
}

export async function dropLines(store: Store, name: string, base: Base): Promise<void> {
  const log = await readLog(store, name);
  if (!canDrop(log, base)) return;
  const { id, position, text } = base;
  const [from, lines] = await pieceAt(store, name, log, position);
  const rest = lines.slice(position - from).join("\n");
  const requests = unwrap(store);
  requests.delete(between([name, id], [name, id, position]));
  requests.delete(between([name, "parked"], [name, "parked", []]));
  if (rest) requests.put(rest, [name, id, position]);
  if (log.saved! <= position) requests.delete([name, "saved"]);
  requests.put(text === undefined ? text : { id, position, text }, [name, "base"]);
  requests.put({ id, start: position, saved: log.saved }, name);
}
