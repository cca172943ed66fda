import { writeFileSync } from "node:fs";

/** Writes a file and waits for the disk, as Daybook's `flush` does. */
export function saveDurably(file, content) {
  writeFileSync(file, content, { flush: true });
}
