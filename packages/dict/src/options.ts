import type { Logger, LogStorage } from "@daybook/core";
import type { Superjson } from "@daybook/replica/internal";
import type { Retention } from "./log/upkeep.js";
import type { Migration } from "./migrations/migrate.js";
import type { AnyState, DeepReadonly } from "./path-types.js";
import type { DictSchema } from "./schema/check.js";
import type { DictSync } from "./sync-contract.js";

export interface DictOptions<State = AnyState> {
  /** By default IndexedDB in a browser, and the folder `.daybook` on Node. */
  readonly storage?: LogStorage;
  /** Defaults. Each top-level key is ensured, so none overwrites stored or synced data. */
  readonly initial?: Partial<DeepReadonly<State>>;
  /** The app's version of the state's shape. 1 by default. */
  readonly version?: number;
  /** For each version from 2 on, how to get there from the one before. */
  readonly migrations?: Readonly<Record<number, Migration>>;
  /** Gets, at info, all that `replayDict` needs. */
  readonly logger?: Logger;
  /** Types the dict, and refuses local writes that do not fit. */
  readonly schema?: DictSchema;
  readonly sync?: DictSync;
  /** How much history to keep. By default all of it, except in localStorage. */
  readonly retain?: Retention;
  /** How many writes can be undone. 1,000 by default. */
  readonly undoLimit?: number;
  /** Refuses writes, and sends nothing to a server. Its defaults show, and are not stored. */
  readonly readOnly?: boolean;
  /** Whose registrations to use. By default, those of superjson's default instance. */
  readonly superjson?: Superjson;
}
