import type { Level, Logger } from "@daybook/core";

/** Logs anything that can be thrown, as the record's error. It never throws itself. */
export function logThrown(logger: Logger, level: Level, thrown: unknown, fields: object): void {
  try {
    // A thrown function must not be taken for a lazy message, and called.
    logger.log(level, () => messageOf(thrown) ?? thrown, { ...fields, error: thrown });
  } catch {
    // The logger has `throwAt`; throwing here would hide the first error.
  }
}

/** The `message` of what was thrown, if it has one that can be read. */
export function messageOf(thrown: unknown): string | undefined {
  return textAt(thrown, "message");
}

/** A field of what was thrown, if it is text. A getter or a revoked proxy may throw. */
export function textAt(thrown: unknown, key: string): string | undefined {
  try {
    const value = (thrown as Record<string, unknown> | undefined)?.[key];
    return typeof value === "string" ? value : undefined;
  } catch {
    return undefined;
  }
}
