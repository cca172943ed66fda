import type { Entry } from "./lines.js";

export function serializeEntry(entry: Entry): string {
  return JSON.stringify(entry);
}
