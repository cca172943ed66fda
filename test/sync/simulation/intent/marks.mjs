// A mark is a name such as "m12" that one write alone carries. Where a name cannot stand, in a
// text or a sum, it takes a form from which it can still be told, and counted.

const firstCharacter = 0x4e00;
const numberOf = (mark) => Number(mark.slice(1));

/** One character, so that another's splice cannot land inside it. */
export const asCharacter = (mark) => String.fromCharCode(firstCharacter + numberOf(mark));
export const marksInText = (text) =>
  [...text].map((character) => `m${character.charCodeAt(0) - firstCharacter}`);

/** A hexadecimal digit of its own, which says how often it was added. */
export const asAmount = (mark) => 16n ** BigInt(numberOf(mark) + 1);
export function marksInSum(sum) {
  // A mark that was taken away once too often borrows from the next digit, and shows 15 times.
  const digits = [...BigInt.asUintN(4096, sum / 16n).toString(16)].reverse();
  return digits.flatMap((digit, index) => Array(parseInt(digit, 16)).fill(`m${index}`));
}

const sentences = Array.from(
  { length: 12 },
  (_, floor) => `The beams of floor ${floor} are sound.`,
);

/** A long text that differs from any other in a word or two, which tempts a dict to splice them. */
export function asProse(mark) {
  const place = mark && numberOf(mark) % sentences.length;
  return sentences.map((text, index) => (index === place ? `${mark} ${text}` : text)).join(" ");
}

/** The mark of a text that is whole. Any other text stands for itself, and nobody wrote it. */
export function markOfProse(text) {
  const mark = /m\d+/.exec(text)?.[0];
  return text === asProse(mark) ? mark : JSON.stringify(text);
}

/** The marks anywhere in a value, in any of their forms. A cost is a product, and holds none. */
export function marksIn(value, key) {
  if (key === "cost") return [];
  if (typeof value === "bigint") return marksInSum(value < 0n ? -value : value);
  if (typeof value === "string") return value.match(/m\d+/g) ?? marksInText(value);
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value instanceof Set ? [...value] : value).flatMap(([name, each]) =>
    marksIn(each, name),
  );
}
