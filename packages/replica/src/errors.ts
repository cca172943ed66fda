import type { Json } from "@daybook/core";

/** A path leads nowhere, or to a value that the operation does not work on. */
export class PathError extends Error {
  override name = "PathError";

  constructor(
    readonly path: readonly Json[],
    reason: string,
  ) {
    super(`${JSON.stringify(path)}: ${reason}`);
  }
}

/** A value could not come back exactly, is past a limit, or does not fit the schema. */
export class ValueError extends TypeError {
  override name = "ValueError";

  constructor(
    readonly path: readonly Json[],
    reason: string,
  ) {
    super(`Cannot store the value at ${JSON.stringify(path)}: ${reason}`);
  }
}

/** A past state was asked for that the history does not hold. */
export class HistoryError extends RangeError {
  override name = "HistoryError";
}

/** A stored log, an export or a logger's output is damaged, incomplete or gone. */
export class DictDataError extends Error {
  override name = "DictDataError";
}

export type SyncErrorCode =
  "offline" | "unauthorized" | "wrong-user" | "diverged" | "rejected" | "refused" | "outdated";

/** Sync could not go on, or the server rejected an entry. `code` says which. */
export class SyncError extends Error {
  override name = "SyncError";

  constructor(
    readonly code: SyncErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
