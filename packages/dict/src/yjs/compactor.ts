// A compaction replaces the updates that it has seen with one that holds them all. So compactions
// that cross each other, or that are rejected, may leave content twice, but cannot drop any.
import type * as Y from "yjs";
import type { DocWriter } from "./doc-writer.js";
import type { StoredDoc } from "./stored-doc.js";
import { isEditKey } from "./update-keys.js";
import { merge, toBytes } from "./updates.js";

/** Characters of updates that are never worth a compaction. */
const smallSize = 1024;
/** Up to this many times Yjs's own encoding, a compaction gains too little. Base64 makes it 4/3. */
const compactRatio = 1.6;
/** How often one edit lets a binding compact: after it, and as others' compactions cross its own. */
const turnsPerEdit = 6;

/** Decides when a binding compacts the stored updates. */
export class Compactor {
  readonly #stored: StoredDoc;
  readonly #writer: DocWriter;
  readonly #gc: boolean;
  /** The ratio at which it compacts. It differs between devices, so that they seldom do at once. */
  readonly #fullRatio: number;
  /** Yjs's own encoding takes at least this many bytes. Measuring costs as much as compacting. */
  #leastEncoded = 0;
  /** Only who edits compacts, since others may have no right to write. */
  #turns = 0;
  /** The last compaction: the size that it met, and a key that is back if it was refused. */
  #last = { size: 0, replaced: "" };
  /** The keys of the crossed compactions that it last joined. If that is refused, they are back. */
  #lastJoined = "";

  constructor(stored: StoredDoc, writer: DocWriter, ydoc: Y.Doc) {
    this.#stored = stored;
    this.#writer = writer;
    this.#gc = ydoc.gc;
    this.#fullRatio = 1.9 + (ydoc.clientID % 100) / 250;
  }

  noteEdit(): void {
    this.#turns = turnsPerEdit;
  }

  noteDeletion(bytes: number): void {
    this.#leastEncoded -= bytes;
  }

  /** Each compaction waits for updates in proportion to its own size, so the log stays linear. */
  compactIfDue(): void {
    const { values, size } = this.#stored.updates;
    const retrySize = values.has(this.#last.replaced) ? this.#last.size * 2 : 0;
    const fullSize = Math.max(smallSize, this.#leastEncoded * this.#fullRatio, retrySize);
    if (this.#turns === 0 || size <= fullSize || this.#joinCrossed()) return;

    const keys = [...values.keys()];
    const whole = this.#merge(keys);
    this.#leastEncoded = whole.length;
    if (size <= whole.length * compactRatio) return;
    this.#turns--;
    this.#last = { size, replaced: keys.findLast(isEditKey) ?? "" };
    this.#writer.compact(keys, whole);
  }

  /** Without later edits, so that devices that are still typing agree on it and do not cross again. */
  #joinCrossed(): boolean {
    const keys = [...this.#stored.updates.values.keys()].filter((key) => !isEditKey(key)).sort();
    if (keys.length < 2 || keys.join() === this.#lastJoined) return false;
    this.#lastJoined = keys.join();
    this.#turns--;
    this.#writer.compact(keys, this.#merge(keys));
    return true;
  }

  #merge(keys: readonly string[]): Uint8Array {
    const updates = keys.map((key) => toBytes(this.#stored.updates.values.get(key)!));
    return merge(updates, this.#gc);
  }
}
