/** Throws unless `given` is an object with none but the known keys. TypeScript is not always there. */
export function checkKeys(given: unknown, known: readonly string[], taker: string): void {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw new TypeError(`${taker} takes an object with any of: ${known.join(", ")}.`);
  }
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new TypeError(`${taker} has no option "${unknown}". Use any of: ${known.join(", ")}.`);
  }
}
