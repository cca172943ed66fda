import { LRUCache } from "lru-cache";
import { expiringAfter } from "../cache-options.js";
import { measureJson } from "../http/json-weight.js";
import { tooLarge } from "../http/read-body.js";
import { Refusal } from "../http/refusal.js";
import type { ServerLimits } from "../options.js";
import type { Upload } from "./messages.js";
import { dictFull } from "./writing/dict-size.js";

/** Longer than one part takes on the slowest link, with the client's longest backoff. */
const keptTime = 120_000;
const mostUploads = 10_000;
/** All unfinished uploads of ordinary writes together hold as much as so many bodies. */
const bodiesHeld = 4;
/** It goes by the text, so that the limit is known from the first part, even a released client's. */
const startOfMigration = /^\[\{[^[]*"ops":\[\{"op":"migrate"/;

/** An upload's text, and the limit in bytes under which to parse it. */
export interface WholeUpload {
  readonly text: string;
  readonly byteLimit: number;
}

/**
 * Pushes that are arriving in parts. One that is forgotten is sent again, so memory will do.
 * A migration holds the whole state, so its limit is a dict's, where another write's is a body's.
 */
export class Uploads {
  readonly #limits: ServerLimits;
  /** Made at first use, since a cache sets memory aside for all that it may hold. */
  #caches: Record<"writes" | "migrations", LRUCache<string, string>> | undefined;

  constructor(limits: ServerLimits) {
    this.#limits = limits;
  }

  /** Returns the whole once it is there, or else how many of its characters are. */
  add(owner: string, { id, offset, length, text: part }: Upload["upload"]): WholeUpload | number {
    const { bodyBytes, dictBytes } = this.#limits;
    if (offset + part.length > length) {
      throw new Refusal(400, "invalid", "upload: This part ends past the length of the whole.");
    }
    const { writes, migrations } = (this.#caches ??= {
      writes: cacheOfTexts(bodyBytes * bodiesHeld),
      migrations: cacheOfTexts(dictBytes * 2),
    });
    const key = `${id} ${owner}`;
    const isMigration = offset === 0 ? startOfMigration.test(part) : migrations.has(key);
    const unfinished = isMigration ? migrations : writes;
    const earlier = unfinished.peek(key) ?? "";
    if (offset > earlier.length) return earlier.length;
    if (isMigration && length > dictBytes) throw dictFull(dictBytes);
    if (!isMigration && length > bodyBytes) throw tooLarge(bodyBytes);
    // A part whose reply was lost comes again.
    const text = (offset === earlier.length ? earlier : earlier.slice(0, offset)) + part;
    if (text.length < length) {
      if (isMigration) this.#checkRoom(migrations, earlier.length, part.length);
      unfinished.set(key, text);
      return text.length;
    }
    unfinished.delete(key);
    if (isMigration && measureJson(text).weight > dictBytes) throw dictFull(dictBytes);
    if (isMigration) return { text, byteLimit: dictBytes };
    if (new TextEncoder().encode(text).length > bodyBytes) throw tooLarge(bodyBytes);
    return { text, byteLimit: bodyBytes };
  }

  clear(): void {
    this.#caches?.writes.clear();
    this.#caches?.migrations.clear();
  }

  /**
   * After an app's release many devices migrate at once, and would evict each other for ever.
   * So once they hold as much as one dict may, only the one that is furthest goes on.
   */
  #checkRoom(migrations: LRUCache<string, string>, received: number, added: number): void {
    if (migrations.calculatedSize + added <= this.#limits.dictBytes) return;
    if (migrations.find((other) => other.length > received) === undefined) return;
    throw new Refusal(429, "rate", "Other migrations are being uploaded.", { "retry-after": "1" });
  }
}

function cacheOfTexts(characters: number): LRUCache<string, string> {
  return new LRUCache({
    max: mostUploads,
    // Sizes must be whole and finite, which a limit need not be.
    maxSize: Math.min(Math.ceil(characters), Number.MAX_SAFE_INTEGER),
    sizeCalculation: (text) => text.length,
    ...expiringAfter(keptTime),
  });
}
