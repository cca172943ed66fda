/** Storage is shared with outboxes and collectors, whose logs have this prefix. */
export const reservedPrefix = "daybook:";

export function isDictName(name: unknown): name is string {
  return typeof name === "string" && name !== "" && !name.startsWith(reservedPrefix);
}

export function checkDictName(name: unknown): void {
  if (!isDictName(name)) {
    throw new TypeError(
      `A dict's name must be text that is not empty and does not start with "${reservedPrefix}".`,
    );
  }
}
