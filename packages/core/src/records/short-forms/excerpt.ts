// The start of a response's body. It stays data, since redaction cannot see into text and may come
// later: tags are copied when they are bound, and redacted for each record.
import type { Json } from "../json.js";
import { redactedMarker } from "../redaction.js";
import { truncate } from "../text.js";
import { withoutSecrets } from "./short-form.js";

/** About how many characters are kept. */
const maxSize = 300;
/** What a number or a value's punctuation counts for. */
const sizeOfAnyValue = 8;

/** A body of which only the start is kept. */
export class Excerpt {
  readonly #body: unknown;
  /** Texts to hide in it, since servers echo what they were sent. */
  readonly #secrets: readonly unknown[];

  constructor(body: unknown, secrets: readonly unknown[]) {
    this.#body = body;
    this.#secrets = secrets;
  }

  /** The whole body. JSON is parsed, so that redaction finds its keys. */
  read(): unknown {
    const body = ArrayBuffer.isView(this.#body) ? new TextDecoder().decode(this.#body) : this.#body;
    try {
      return typeof body === "string" && /^\s*[[{]/.test(body) ? JSON.parse(body) : body;
    } catch {
      return body;
    }
  }

  /** The start of the body's snapshot, without the secrets. */
  shorten(copy: Json): Json {
    let room = maxSize;
    const keepText = (text: string) => {
      const safe = text.replace(/\b(Basic|Bearer) [\w+/.~-]{12,}=*/g, `$1 ${redactedMarker}`);
      const kept = truncate(withoutSecrets(safe, this.#secrets), Math.max(room, 1));
      room -= kept.length;
      return kept;
    };
    const keep = (data: Json): Json => {
      if (typeof data === "string") return keepText(data);
      if (typeof data !== "object" || data === null) return data;
      const entries: [string, Json][] = [];
      for (const [key, item] of Object.entries(data)) {
        room -= sizeOfAnyValue;
        if (room <= key.length) {
          entries.push(["…", "[cut]"]);
          break;
        }
        entries.push([keepText(key), keep(item)]);
      }
      return Array.isArray(data) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
    };
    return keep(copy);
  }
}
