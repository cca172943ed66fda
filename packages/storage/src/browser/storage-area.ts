/** Keys with their values, in the order of writing. `null` removes one. */
export type Items = (readonly [key: string, value: string | null])[];

export function keysStartingWith(area: Storage, prefix: string): string[] {
  const keys = Array.from({ length: area.length }, (_, index) => area.key(index) ?? "");
  return keys.filter((key) => key.startsWith(prefix));
}

export function parseItem<Value>(area: Storage, key: string): Value | null {
  const text = area.getItem(key);
  try {
    return JSON.parse(text ?? "null") as Value | null;
  } catch (cause) {
    throw new Error(`The item ${key} is damaged.`, { cause });
  }
}

export function writeFirstThatFits(area: Storage, preferred: Items, fallback: Items): void {
  try {
    writeAllOrNone(area, preferred);
  } catch {
    writeAllOrNone(area, fallback);
  }
}

function writeAllOrNone(area: Storage, items: Items): void {
  const write = ([key, value]: Items[number]) =>
    value === null ? area.removeItem(key) : area.setItem(key, value);
  const undo: Items = [];
  try {
    for (const item of items) {
      const before = area.getItem(item[0]);
      write(item);
      undo.push([item[0], before]);
    }
  } catch (error) {
    undo.reverse().forEach(write);
    throw error;
  }
}
