import { countWhile } from "@daybook/core";
import { hashText } from "../text.js";

/** Up to this many visitors the count is exact. Past it, it is within about 3%. */
export const maxExactVisitors = 1000;

/** Counts different visitors in bounded memory, by keeping only the smallest of their hashes. */
export class Visitors {
  /** Ascending. */
  readonly hashes: number[] = [];

  /** Returns the visitor's hash if that changed anything. */
  add(visitor: string): number | undefined {
    const hash = hashText(visitor);
    return visitor && this.addHash(hash) ? hash : undefined;
  }

  addHash(hash: number): boolean {
    const { hashes } = this;
    const place = countWhile(hashes.length, (index) => hashes[index]! < hash);
    if (hashes[place] === hash || place > maxExactVisitors) return false;
    hashes.splice(place, 0, hash);
    if (hashes.length > maxExactVisitors + 1) hashes.pop();
    return true;
  }

  get count(): number {
    const largest = this.hashes[maxExactVisitors];
    if (largest === undefined) return this.hashes.length;
    // Hashes are spread evenly, so the more visitors there are, the smaller the smallest ones.
    return Math.max(Math.round((maxExactVisitors * 2 ** 32) / (largest + 1)), this.hashes.length);
  }
}
