import type { LogStorage } from "@daybook/core";
import { defaultDictStorage } from "@daybook/storage";

export { onExit } from "@daybook/storage";

let shared: LogStorage | undefined;

export function defaultStorage(): LogStorage {
  return (shared ??= defaultDictStorage());
}
