const mostArguments = 8192;

/** Array#splice takes its items as arguments, of which each engine allows another number. */
export function splice<Item>(
  array: Item[],
  start: number,
  count: number,
  items: readonly Item[],
): Item[] {
  const removed = array.splice(start, count, ...items.slice(0, mostArguments));
  for (let offset = mostArguments; offset < items.length; offset += mostArguments) {
    array.splice(start + offset, 0, ...items.slice(offset, offset + mostArguments));
  }
  return removed;
}
