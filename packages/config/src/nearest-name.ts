/** Longer names are compared by their start, which bounds the work. */
const maxComparedLength = 64;
const maxListedNames = 24;

/** Insertions, deletions, replacements and swaps of neighbours that turn one into the other. */
function editDistance(from: string, to: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const swapped = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      current[column] = Math.min(
        previous[column]! + 1,
        current[column - 1]! + 1,
        previous[column - 1]! + (from[row - 1] === to[column - 1] ? 0 : 1),
        swapped ? twoBack[column - 2]! + 1 : Infinity,
      );
    }
    [twoBack, previous] = [previous, current];
  }
  return previous[to.length]!;
}

/** A name without the differences that spelling styles make: `keyMap`, `key_map`, `KEY-MAP`. */
export function plainSpelling(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, "");
}

export function findSpelling(name: string, names: Iterable<string>): string | undefined {
  const all = [...names];
  if (all.includes(name)) return name;
  return all.find((candidate) => plainSpelling(candidate) === plainSpelling(name));
}

/** Says that a name is unknown, with the nearest valid one; if that is far off, with them all. */
export function describeUnknown(kind: string, name: string, names: Iterable<string>): string {
  const comparable = (text: string) => plainSpelling(text).slice(0, maxComparedLength);
  const unknown = `Unknown ${kind} ${JSON.stringify(name)}.`;
  const valid = [...names];
  const [nearest] = valid
    .map((text) => ({ text, distance: editDistance(comparable(name), comparable(text)) }))
    .sort((one, other) => one.distance - other.distance);
  if (!nearest) return `${unknown} There are none to choose from.`;
  const quoted = JSON.stringify(nearest.text);
  const isClose = nearest.distance <= Math.max(1, name.length / 2);
  if (isClose || valid.length > maxListedNames) return `${unknown} Did you mean ${quoted}?`;
  return `${unknown} The nearest is ${quoted}; the choices are ${valid.join(", ")}.`;
}
