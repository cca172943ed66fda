// Long text is kept in several rows, since a client cannot take a value of any size.
import { StringDecoder } from "node:string_decoder";

/** The most bytes in a row. */
export const partSize = 2 ** 20;

export interface Part {
  readonly part: number;
  readonly data: Uint8Array;
}

/** At least one, so that empty text differs from none. */
export function toParts(text: string): Part[] {
  const bytes = Buffer.from(text);
  return Array.from({ length: Math.ceil(bytes.length / partSize) || 1 }, (_, part) => ({
    part,
    data: bytes.subarray(part * partSize, (part + 1) * partSize),
  }));
}

/** Takes the parts in any order. */
export function fromParts(parts: readonly Part[]): string {
  const decoder = new StringDecoder();
  const ordered = parts.toSorted((first, second) => first.part - second.part);
  return ordered.map(({ data }) => decoder.write(data)).join("");
}
