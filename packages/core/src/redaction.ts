import type { Json } from "./json.js";

/** Says whether the last key of a path is hidden. */
export type Redactor = (path: readonly string[]) => boolean;

export const redactedMarker = "[redacted]";

/**
 * A pattern is a run of keys, such as `headers.authorization`, where `*` is any one key. It matches
 * at any depth and in any letter case: hiding too much is the safer mistake.
 */
export function createRedactor(patterns: readonly string[]): Redactor {
  const runs = patterns.map((pattern) => pattern.toLowerCase().match(/[^.[\]"']+/g) ?? [""]);
  return (path) =>
    runs.some((run) =>
      run.every(
        (wanted, index) => wanted === "*" || wanted === path.at(index - run.length)?.toLowerCase(),
      ),
    );
}

/** A copy of plain data with the hidden keys' values replaced. `path` says where it stands. */
export function redactJson<Data extends Json | undefined>(
  data: Data,
  hides: Redactor,
  path: readonly string[] = [],
): Data {
  if (typeof data !== "object" || data === null) return data;
  const entries = Object.entries(data).map(([key, item]: [string, Json]) => {
    const itemPath = [...path, key];
    return [key, hides(itemPath) ? redactedMarker : redactJson(item, hides, itemPath)] as const;
  });
  return (
    Array.isArray(data) ? entries.map(([, item]) => item) : Object.fromEntries(entries)
  ) as Data;
}
