import { LRUCache } from "lru-cache";
import { expiringAfter } from "../cache-options.js";
import { tooLarge } from "../http/read-body.js";
import { Refusal } from "../http/refusal.js";
import type { Upload } from "./messages.js";

/** Longer than one part takes on the slowest link, with the client's longest backoff. */
const keptTime = 120_000;
const mostUploads = 10_000;
/** All unfinished uploads together hold as much as so many bodies. */
const bodiesHeld = 4;

/** Pushes that are arriving in parts. One that is forgotten is sent again, so memory will do. */
export class Uploads {
  readonly #unfinished: LRUCache<string, string>;
  readonly #bodyBytes: number;

  constructor(bodyBytes: number) {
    this.#bodyBytes = bodyBytes;
    this.#unfinished = new LRUCache({
      max: mostUploads,
      // Sizes must be whole, finite and above 0, which the limit and a first part need not be.
      maxSize: Math.min(Math.ceil(bodyBytes * bodiesHeld), Number.MAX_SAFE_INTEGER),
      sizeCalculation: (text) => text.length || 1,
      ...expiringAfter(keptTime),
    });
  }

  /** Returns the whole text once it is there, or else how many of its characters are. */
  add(owner: string, { id, offset, length, text: part }: Upload["upload"]): string | number {
    if (length > this.#bodyBytes) throw tooLarge(this.#bodyBytes);
    if (offset + part.length > length) {
      throw new Refusal(400, "invalid", "upload: This part ends past the length of the whole.");
    }
    const key = `${id} ${owner}`;
    const earlier = this.#unfinished.peek(key) ?? "";
    if (offset > earlier.length) return earlier.length;
    // A part whose reply was lost comes again.
    const text = (offset === earlier.length ? earlier : earlier.slice(0, offset)) + part;
    if (text.length < length) {
      this.#unfinished.set(key, text);
      return text.length;
    }
    this.#unfinished.delete(key);
    if (new TextEncoder().encode(text).length > this.#bodyBytes) throw tooLarge(this.#bodyBytes);
    return text;
  }

  clear(): void {
    this.#unfinished.clear();
  }
}
