// A mark is a name such as "m12" that one write alone carries. Where a name cannot stand, in a
// text or a sum, it takes a form from which it can still be told, and counted.

const firstCharacter = 0x4e00;
const numberOf = (mark) => Number(mark.slice(1));

/** One character, so that another's splice cannot land inside it. */
export const asCharacter = (mark) => String.fromCharCode(firstCharacter + numberOf(mark));
export const marksInText = (text) =>
  [...text].map((character) => `m${character.charCodeAt(0) - firstCharacter}`);

/** A hexadecimal digit of its own, which says how often it was added. */
export const asAmount = (mark) => 16n ** BigInt(numberOf(mark));
export function marksInSum(sum) {
  // A mark that was taken away once too often borrows from the next digit, and shows 15 times.
  const digits = [...BigInt.asUintN(4096, sum).toString(16)].reverse();
  return digits.flatMap((digit, index) => Array(parseInt(digit, 16)).fill(`m${index}`));
}

/** The marks anywhere in a value, in any of their forms. */
export function marksIn(value) {
  if (typeof value === "bigint") return marksInSum(value < 0n ? -value : value);
  if (typeof value === "string") return /^m\d+$/.test(value) ? [value] : marksInText(value);
  if (typeof value !== "object" || value === null) return [];
  return (value instanceof Set ? [...value] : Object.values(value)).flatMap(marksIn);
}
