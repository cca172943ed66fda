import type { LogStorage } from "@daybook/core";
import type { ExitHook } from "@daybook/dict";
import { indexedDbStorage } from "@daybook/storage";

/** A page's writes go to storage straight after their task, so none is left when it ends. */
export const onExit: ExitHook | undefined = undefined;

let shared: LogStorage | undefined;

export function defaultStorage(): LogStorage {
  return (shared ??= indexedDbStorage());
}
