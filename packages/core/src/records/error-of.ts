import { isObject, type JsonObject } from "./json.js";
import type { LoggedError, LogRecord } from "./record.js";

/**
 * The error to show for a record: its own, or else the one in its `err` or `error` tag, or else any
 * tag that holds an error with a stack. One from a tag is that very object if it has a `type`.
 */
export function errorOf({
  error,
  tags,
}: Pick<LogRecord, "error" | "tags">): LoggedError | undefined {
  if (error) return error;
  const found =
    [tags.err, tags.error].find(hasMessage) ??
    Object.values(tags).find((tag) => hasMessage(tag) && typeof tag.stack === "string");
  if (!hasMessage(found)) return undefined;
  if (typeof found.type === "string") return found as LoggedError;
  return { ...found, type: typeof found.name === "string" ? found.name : "Error" };
}

export function isLoggedError(data: unknown): data is LoggedError {
  return isObject(data) && typeof data.type === "string" && typeof data.message === "string";
}

export function hasMessage(data: unknown): data is JsonObject & { readonly message: string } {
  return typeof (data as JsonObject | undefined)?.message === "string";
}
