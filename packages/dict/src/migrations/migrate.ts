// Runs an app's migrations on an encoded state.
import type { Json, JsonObject } from "@daybook/core";
import {
  DictDataError,
  encodeState,
  isPlainObject,
  messageOf,
  versionField,
  versionOf,
  type Snapshot,
  type Superjson,
} from "@daybook/replica/internal";
import { isInside } from "../is-inside.js";
import type { AnyState } from "../path-types.js";
import { ItemTracer } from "./item-names.js";

/**
 * Gets a copy of the state in the version before its own, and returns the new state or changes the
 * copy. It may run more than once, so the same state must always give the same result.
 */
export type Migration = (state: AnyState) => unknown;

export interface MigrationSettings {
  readonly name: string;
  readonly migrations: Readonly<Record<number, Migration>>;
  readonly superjson: Superjson | undefined;
}

export function checkMigrations(version: unknown, migrations: unknown): void {
  if (!Number.isSafeInteger(version) || (version as number) < 1) {
    throw new TypeError("version must be a whole number, 1 or more.");
  }
  if (!isPlainObject(migrations)) {
    throw new TypeError("migrations must be an object, such as { 2: (state) => ... }.");
  }
  for (const [key, migration] of Object.entries(migrations)) {
    if (!/^[1-9]\d*$/.test(key) || +key < 2 || +key > (version as number)) {
      throw new TypeError(
        `migrations has the key "${key}", and version is ${String(version)}. Each key is the version that its migration leads to, from 2 up to version.`,
      );
    }
    if (typeof migration !== "function") {
      throw new TypeError(`The migration to version ${key} must be a function.`);
    }
  }
}

/** An empty state is of every version, so a new dict runs no migration. */
export function migrate(state: Snapshot, to: number, settings: MigrationSettings): Snapshot {
  let current = state;
  while (versionOf(current) < to && hasKeys(current.value))
    current = migrateOnce(current, settings);
  return { ...current, version: versionField(to) };
}

export function hasKeys(state: Json): boolean {
  return Object.keys(state as JsonObject).length > 0;
}

export function migrationError(name: string, version: number, cause: unknown): DictDataError {
  const message = `Cannot migrate dict "${name}" to version ${version}: ${messageOf(cause)}`;
  return new DictDataError(message, { cause });
}

/** Each result is encoded, so that it is the same whether or not a device stopped at that version. */
export function migrateOnce(state: Snapshot, settings: MigrationSettings): Snapshot {
  const { name, migrations, superjson } = settings;
  const version = versionOf(state) + 1;
  try {
    const migration = migrations[version];
    if (!migration) throw new TypeError(`migrations has no key ${version}.`);
    const tracer = new ItemTracer(state, superjson);
    const result = resultOf(migration, tracer.copy as AnyState);
    const value = encodeState(result, superjson);
    return { value, lists: tracer.names(value, result), version };
  } catch (cause) {
    throw migrationError(name, version, cause);
  }
}

function resultOf(migration: Migration, copy: AnyState): object {
  const valuesBefore = Object.values(copy);
  const result = migration(copy);
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new TypeError("a migration cannot be asynchronous.");
  }
  // `(state) => (state.tags = {})` changes the copy, and returns what it has assigned.
  const wasAssigned = Object.values(copy).includes(result) && !valuesBefore.includes(result);
  if (typeof result !== "object" || wasAssigned) return copy;
  if (!isPlainObject(result)) {
    throw new TypeError("a migration returns the new state as a plain object, or nothing.");
  }
  // `(state) => (state.settings ??= {})` would otherwise make the settings the whole state.
  if (result !== copy && isInside(result, [copy])) {
    throw new TypeError(
      "it returned a part of the state. To change the state in place, return nothing; to keep only that part, return { ...part }.",
    );
  }
  return result;
}
