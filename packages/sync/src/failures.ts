import { messageOf, SyncError } from "@daybook/replica/internal";
import type { HttpError } from "@daybook/transports";

/** Whether trying again at once may help, as it cannot after a refusal or a `Retry-After`. */
export function isPassing(error: unknown): boolean {
  return !(error instanceof SyncError) && !(error as HttpError | undefined)?.retryAfter;
}

export function asSyncError(cause: unknown): SyncError {
  if (cause instanceof SyncError) return cause;
  return new SyncError("offline", `Cannot sync: ${messageOf(cause)}`, { cause });
}

export function closedError(): SyncError {
  return new SyncError("offline", "The dict was closed.");
}
