/** Storage is shared with outboxes and collectors, whose logs have this prefix. */
export const reservedPrefix = "daybook:";

export function isDictName(name: unknown): name is string {
  return typeof name === "string" && name !== "" && !name.startsWith(reservedPrefix);
}
