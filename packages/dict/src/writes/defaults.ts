import type { Json } from "@daybook/core";
import {
  encodeValue,
  isSameJson,
  type App,
  type Replica,
  type Superjson,
} from "@daybook/replica/internal";
import type { Author, UnnumberedEntry } from "./author.js";

export type Defaults = App["defaults"];

export function encodeDefaults(initial: object, superjson: Superjson | undefined): Defaults {
  const encoded = Object.entries(initial).map(
    ([key, value]) => [key, encodeValue(value, [key], superjson)] as const,
  );
  return new Map(encoded);
}

export function defaultEntry(key: string, value: Json): UnnumberedEntry {
  return { ops: [{ op: "ensure", path: [key], value }], isDefault: true };
}

/** Ensures the missing keys. With a server each is an entry, so that it can refuse just one. */
export function writeDefaults(author: Author, replica: Replica, hasSchema: boolean): void {
  const { tree, failures, app, link } = replica;
  // Sent again at every open, a refused default would only be refused again.
  const wasRefused = (key: string, value: Json) =>
    failures.rejected.some(
      ({ ops: [first, second] }) =>
        !second &&
        first?.op === "ensure" &&
        isSameJson(first.path, [key]) &&
        isSameJson(first.value, value),
    );
  const missing = [...(app?.defaults ?? [])].filter(
    ([key, value]) => tree.find([key]) === undefined && !wasRefused(key, value),
  );
  const entries = missing.map(([key, value]) => defaultEntry(key, value));
  const together = { ops: entries.flatMap(({ ops }) => ops), isDefault: true };
  // A state in the history then never has only some of the keys that the schema demands.
  const isOneEntry = hasSchema && !link && entries.length > 0;
  author.writeEntries(isOneEntry ? [together] : entries, { undo: false });
}
