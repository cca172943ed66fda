import type { Operation } from "../state/operation.js";
import { entriesOf, type Entry, type Run } from "./lines.js";

/** Fewer unsaved entries than this are left alone, so ordinary use keeps one entry a line. */
const burstLength = 1024;
const runSize = 2 ** 15;

export interface PackedLine {
  readonly text: string;
  readonly count: number;
  readonly writer: string;
  /** Those of its last entry. */
  readonly number: number;
  readonly time: number;
}

/**
 * Turns the older entries of a burst of writes into text while the burst goes on. Held as objects
 * until the save, they cost several times more in garbage collection than the writes themselves.
 * The price is that they cannot be taken back off the tree: see `DictLog#rebuild`.
 */
export class Packer {
  readonly lines: PackedLine[] = [];
  count = 0;
  isEnabled = true;
  /** Entries up to this number have gone to storage a line each, and must stay so. */
  offered = 0;
  #runLength = 1;

  /** Moves entries from the front of `unsaved` into `lines`, if it holds a burst. */
  pack(unsaved: { readonly entry: Entry; readonly failure: unknown }[]): void {
    if (unsaved.length < burstLength || !this.isEnabled) return;
    let taken = 0;
    // One that no longer applies stays an object, to raise its conflict when it is saved.
    while (taken < burstLength / 2 && unsaved[taken]!.failure === undefined) {
      const first = unsaved[taken]!.entry;
      const { writer, number, time } = first;
      const ops: Operation[] = [];
      while (number > this.offered && ops.length < this.#runLength) {
        const { entry, failure } = unsaved[taken + ops.length]!;
        if (entry.ops.length > 1 || entry.time !== time || failure !== undefined) break;
        ops.push(entry.ops[0]!);
      }
      const count = Math.max(ops.length, 1);
      const line: Run = count > 1 ? { writer, number, time, ops, separate: true } : first;
      try {
        const text = JSON.stringify(line);
        // V8 builds long JSON in parts. This joins them now, while they are cheap to collect.
        text.indexOf("\n", text.length - 1);
        this.lines.push({ text, count, writer, number: number + count - 1, time });
        this.#runLength = Math.min((runSize * count) / text.length, burstLength / 4);
        taken += count;
      } catch {
        // Together they are longer than a string can be.
        this.isEnabled = false;
        break;
      }
    }
    unsaved.splice(0, taken);
    this.count += taken;
  }

  /** Takes out the first lines, once they are saved. */
  shift(most: number): PackedLine[] {
    const saved = this.lines.splice(0, most);
    for (const { count } of saved) this.count -= count;
    return saved;
  }

  unpack(): Entry[] {
    return this.shift(Infinity).flatMap(({ text }) => entriesOf(JSON.parse(text) as Run));
  }
}
