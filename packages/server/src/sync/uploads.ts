import { tooLarge } from "../http/read-body.js";
import { Refusal } from "../http/refusal.js";
import type { Upload } from "./messages.js";

interface Unfinished {
  readonly text: string;
  readonly expiry: ReturnType<typeof setTimeout>;
}

/** Longer than one part takes on the slowest link, with the client's longest backoff. */
const keptTime = 120_000;
const mostUploads = 10_000;
/** All unfinished uploads together hold as much as so many bodies. */
const bodiesHeld = 4;

/** Pushes that are arriving in parts. One that is forgotten is sent again, so memory will do. */
export class Uploads {
  /** From the one that has been silent the longest to the latest. */
  readonly #unfinished = new Map<string, Unfinished>();
  readonly #bodyBytes: number;
  #size = 0;

  constructor(bodyBytes: number) {
    this.#bodyBytes = bodyBytes;
  }

  /** Returns the whole text once it is there, or else how many of its characters are. */
  add(owner: string, { id, offset, length, text: part }: Upload["upload"]): string | number {
    if (length > this.#bodyBytes) throw tooLarge(this.#bodyBytes);
    if (offset + part.length > length) {
      throw new Refusal(400, "invalid", "upload: This part ends past the length of the whole.");
    }
    const key = `${id} ${owner}`;
    const earlier = this.#unfinished.get(key)?.text ?? "";
    if (offset > earlier.length) return earlier.length;
    // A part whose reply was lost comes again.
    const text = (offset === earlier.length ? earlier : earlier.slice(0, offset)) + part;
    this.#forget(key);
    if (text.length < length) return this.#keep(key, text);
    if (new TextEncoder().encode(text).length > this.#bodyBytes) throw tooLarge(this.#bodyBytes);
    return text;
  }

  clear(): void {
    for (const key of this.#unfinished.keys()) this.#forget(key);
  }

  #keep(key: string, text: string): number {
    const expiry = setTimeout(() => this.#forget(key), keptTime);
    expiry.unref?.();
    this.#unfinished.set(key, { text, expiry });
    this.#size += text.length;
    while (this.#size > this.#bodyBytes * bodiesHeld || this.#unfinished.size > mostUploads) {
      this.#forget(this.#unfinished.keys().next().value!);
    }
    return text.length;
  }

  #forget(key: string): void {
    const upload = this.#unfinished.get(key);
    if (!upload) return;
    clearTimeout(upload.expiry);
    this.#size -= upload.text.length;
    this.#unfinished.delete(key);
  }
}
