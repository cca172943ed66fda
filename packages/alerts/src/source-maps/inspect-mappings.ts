// The decoder that applies a map takes any text for mappings, and says nothing of their order.
import { createPacer } from "../pacer.js";
import { listOf, type PlainMap } from "./map-json.js";

export interface Inspection {
  /** Whether each line's segments go from left to right. The format does not demand it. */
  readonly isOrdered: boolean;
  /** The first thing that the format forbids, as a sentence. */
  readonly fault?: string;
}

const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const digits = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) =>
  alphabet.indexOf(String.fromCharCode(code)),
);
const [comma, semicolon] = [0x2c, 0x3b];
const stepLength = 2 ** 16;

/** Reads all of a map's mappings once, and keeps none. */
export async function inspectMappings(map: PlainMap): Promise<Inspection> {
  const pace = createPacer();
  const reader = new SegmentReader(map.sources.length, listOf(map.names).length);
  for (let start = 0; start < map.mappings.length; start += stepLength) {
    reader.read(map.mappings.slice(start, start + stepLength));
    await pace();
  }
  reader.read(";");
  return { isOrdered: reader.isOrdered, fault: reader.fault };
}

class SegmentReader {
  isOrdered = true;
  fault: string | undefined;
  /** The script's column; the source, with its line and column; and the name. */
  readonly #sums = new Float64Array(5);
  #line = 1;
  /** How many numbers of the segment have been read. */
  #fields = 0;
  /** The number that is being read, and the worth of its next digit. */
  #number = 0;
  #scale = 1;

  constructor(
    private readonly sources: number,
    private readonly names: number,
  ) {}

  read(text: string): void {
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      const digit = digits[code] ?? -1;
      if (digit >= 0) this.#addDigit(digit);
      else if (code === comma || code === semicolon) this.#endSegment(code === semicolon);
      else this.#note("a character that is not base64");
    }
  }

  #addDigit(digit: number): void {
    this.#number += (digit & 31) * this.#scale;
    this.#scale *= 32;
    if (digit & 32) return;
    if (!(this.#number < 2 ** 32)) this.#note("a number of over 32 bits");
    const step = this.#number & 1 ? -(this.#number >>> 1) : this.#number >>> 1;
    if (this.#fields === 0 && step < 0) this.isOrdered = false;
    if (this.#fields < 5 && (this.#sums[this.#fields]! += step) < 0)
      this.#note("a negative position");
    this.#fields++;
    this.#number = 0;
    this.#scale = 1;
  }

  #endSegment(endsLine: boolean): void {
    const fields = this.#fields;
    if (this.#scale > 1) this.#note("a number that is cut short");
    if (fields === 2 || fields === 3 || fields > 5) this.#note(`a segment of ${fields} numbers`);
    if (fields >= 4 && this.#sums[1]! >= this.sources) this.#note("a source that `sources` lacks");
    if (fields === 5 && this.#sums[4]! >= this.names) this.#note("a name that `names` lacks");
    this.#fields = this.#number = 0;
    this.#scale = 1;
    if (!endsLine) return;
    this.#sums[0] = 0;
    this.#line++;
  }

  #note(what: string): void {
    this.fault ??= `Its \`mappings\` for line ${this.#line} of the script have ${what}.`;
  }
}
