// The parts of the storage contract that do not depend on where a log is kept.
import type { AppendCondition, Checkpoint, LogExtent, StoredLog } from "@daybook/core";

export type Base = Parameters<StoredLog["drop"]>[0];
type Place = Pick<Checkpoint, "id" | "position">;

/** The version of every driver's stored layout. */
export const formatVersion = 1;

/** About the most characters or bytes in a page, which only a single line may exceed by much. */
export const pageSize = 4_000_000;

export const missingLog: LogExtent = { id: "", start: 0, end: 0 };

/** Unlike `randomUUID`, this also works on an insecure origin. */
export function randomId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) =>
    part.toString(36).padStart(7, "0"),
  ).join("");
}

export function checkName(name: string): void {
  if (typeof name !== "string" || !name) throw new TypeError("A log needs a non-empty name.");
}

/** For `create`, which must not store a log that could never be opened. */
export function checkBeginning({ id, position }: Place): void {
  if (typeof id !== "string" || !id || !Number.isSafeInteger(position) || position < 0) {
    throw new TypeError("A new log needs a non-empty id, and a whole position of 0 or more.");
  }
}

export function checkVersion(version: unknown, place: string): void {
  if (version !== formatVersion) {
    throw new Error(`${place} has storage format ${String(version)}: upgrade Daybook to open it.`);
  }
}

/** A batch as one text. Checking that text is several times faster than checking each line. */
export function joinLines(lines: readonly string[]): string {
  const text = lines.join("\n");
  let count = 0;
  for (let index = 0; text && index >= 0; index = text.indexOf("\n", index + 1)) count++;
  if (
    count !== lines.length ||
    !lines.every((line) => line && typeof line === "string") ||
    text[0] === "\n" ||
    text.includes("\r") ||
    /\p{Cs}/u.test(text)
  ) {
    throw new TypeError("A line must be non-empty, well-formed text without line breaks.");
  }
  return text;
}

export function holds({ id, end }: LogExtent, condition?: AppendCondition): boolean {
  return (condition?.id ?? id) === id && (condition?.end ?? end) === end;
}

/** Whether a checkpoint belongs to this log, at a position that the log still has. */
export function contains(log: LogExtent, { id, position }: Place): boolean {
  return !!id && id === log.id && position >= log.start && position <= log.end;
}

export function canDrop(log: LogExtent, base: Place): boolean {
  return contains(log, base) && base.position > log.start;
}

export function extentOf({ id, start, end }: LogExtent): LogExtent {
  return { id, start, end };
}
