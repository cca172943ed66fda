// What a text of JSON will cost once it is parsed, found without parsing it.

/** What an object or array takes in memory beyond its text, in bytes. `{}` has two characters. */
export const containerWeight = 64;

export interface JsonShape {
  /** How many objects and arrays it holds. */
  readonly containers: number;
  readonly depth: number;
  /** Its characters, and `containerWeight` for each container. */
  readonly weight: number;
}

const quote = 0x22;
const backslash = 0x5c;
const openList = 0x5b;
const closeList = 0x5d;
const openObject = 0x7b;
const closeObject = 0x7d;

export function measureJson(text: string): JsonShape {
  let containers = 0;
  let level = 0;
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === quote) {
      index = endOfString(text, index);
    } else if (code === openList || code === openObject) {
      containers++;
      level++;
      depth = Math.max(depth, level);
    } else if (code === closeList || code === closeObject) {
      level--;
    }
  }
  return { containers, depth, weight: text.length + containers * containerWeight };
}

/** The index of the quote that ends the string which opens at `start`. */
function endOfString(text: string, start: number): number {
  let end = text.indexOf('"', start + 1);
  while (end !== -1 && isEscaped(text, end)) end = text.indexOf('"', end + 1);
  return end === -1 ? text.length : end;
}

function isEscaped(text: string, index: number): boolean {
  let backslashes = 0;
  while (text.charCodeAt(index - backslashes - 1) === backslash) backslashes++;
  return backslashes % 2 === 1;
}
