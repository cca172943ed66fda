import type { Json } from "@daybook/core";
import { decodeValue, encodeValue, type StateReader, type VersionedState } from "@daybook/replica";
import type { LogHandle } from "@daybook/dict";

/** The state now, with the writes that are pending, or as it was at a moment. */
export async function readState(log: LogHandle, moment?: Date | number): Promise<VersionedState> {
  if (moment !== undefined) return log.stateAt(moment);
  await log.load();
  return log.replica.tree.toVersioned();
}

/**
 * The path that arguments stand for. Each is a string key; where there is no such key it is read as
 * JSON, since a Map's key may be a number or any other value.
 */
export function resolveKeys(state: StateReader, keys: readonly string[]): Json[] {
  const path: Json[] = [];
  for (const key of keys) {
    const other = parseOr(key);
    const has = (candidate: Json) => state.has([...path, candidate]);
    path.push(other !== key && !has(key) && has(other) ? other : key);
  }
  return path;
}

function parseOr(text: string): Json {
  try {
    // The round trip refuses a malformed tag.
    return encodeValue(decodeValue(JSON.parse(text) as Json));
  } catch {
    return text;
  }
}

/** Counts the pending entries too, as positions in the history do. */
export function lastPosition({ replica }: LogHandle): number {
  return replica.settled.count + replica.loggedEntries().length;
}
