import type { LogStorage } from "@daybook/core";
import { fileStorage } from "@daybook/storage/node";

export { onExit } from "@daybook/core/node";

export function defaultStorage(): LogStorage {
  return fileStorage(".daybook");
}
