import type { Json, JsonObject } from "@daybook/core";
import { escapeKey, type App } from "@daybook/replica/internal";
import type { DictOptions } from "../options.js";
import { checkState } from "../schema/check.js";
import { encodeDefaults } from "../writes/defaults.js";
import { carry } from "./carry.js";
import { hasKeys, migrate, migrateOnce, migrationError } from "./migrate.js";

/** An app's options, as its replica needs them. */
export function describeApp(name: string, options: DictOptions): App {
  const { version = 1, migrations = {}, initial = {}, schema, superjson } = options;
  const settings = { name, migrations, superjson };
  const defaults = encodeDefaults(initial, superjson);

  /** A migration need not add the keys that `initial` is about to. */
  function check(state: Json): void {
    if (!schema || !hasKeys(state)) return;
    const fallback = Object.fromEntries([...defaults].map(([key, json]) => [escapeKey(key), json]));
    try {
      checkState(schema, { ...fallback, ...(state as JsonObject) }, superjson);
    } catch (cause) {
      throw migrationError(name, version, cause);
    }
  }

  return {
    defaults,
    version,
    check,
    migrate: (value, from, to) => migrate({ value, version: from }, to, settings).value,
    migrateNamed: (state, to) => migrate(state, to, settings),
    carry: (task) => carry(task, (state) => migrateOnce(state, settings)),
  };
}
