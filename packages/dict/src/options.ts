import type { Logger, LogStorage } from "@daybook/core";
import type { Retention } from "./log/upkeep.js";
import type { AnyState, DeepReadonly } from "./path-types.js";
import type { DictSchema } from "./schema.js";
import type { DictSync } from "./sync/contract.js";

export interface DictOptions<State = AnyState> {
  /** By default IndexedDB in a browser, and the folder `.daybook` on Node. */
  readonly storage?: LogStorage;
  /** Defaults. Each top-level key is ensured, so none overwrites stored or synced data. */
  readonly initial?: Partial<DeepReadonly<State>>;
  /** Gets, at info, all that `replayDict` needs. */
  readonly logger?: Logger;
  /** Types the dict, and refuses local writes that do not fit. */
  readonly schema?: DictSchema;
  readonly sync?: DictSync;
  /** How much history to keep. By default all of it, except in localStorage. */
  readonly retain?: Retention;
  /** How many writes can be undone. 1,000 by default. */
  readonly undoLimit?: number;
}

/** Storage is shared with outboxes and collectors, whose logs have this prefix. */
export const reservedPrefix = "daybook:";

export function isDictName(name: unknown): name is string {
  return typeof name === "string" && name !== "" && !name.startsWith(reservedPrefix);
}
