import type { Json, JsonObject } from "./json.js";

/** Says whether the last key of a path is hidden. */
export type Redactor = (path: readonly string[]) => boolean;

export const redactedMarker = "[redacted]";

/** How many keys a redactor remembers, and how long they may be. Users' data can hold any number. */
const maxKnownKeys = 2000;
const maxKnownKeyLength = 100;

/** What a redactor has worked out about a key. */
interface KnownKey {
  readonly parts: readonly string[];
  /** The patterns that a path with this last key may match. */
  readonly endedRuns: readonly string[][];
}

/**
 * A pattern is a run of keys, such as `headers.authorization`, where `*` is any one key. It matches
 * at any depth and in any letter case: hiding too much is the safer mistake. For the same reason
 * `card.number` and `["card.number"]` each hide both a nested key and a key that holds the dot.
 */
export function createRedactor(patterns: readonly string[]): Redactor {
  const runs = patterns.map(splitKey);
  const knownKeys = new Map<string, KnownKey>();

  /** Nearly every key ends no pattern, and one look-up then settles it. */
  function lookUp(key: string): KnownKey {
    let known = knownKeys.get(key);
    if (!known) {
      const parts = splitKey(key);
      const endedRuns = runs.filter((run) => run.at(-1) === "*" || run.at(-1) === parts.at(-1));
      known = { parts, endedRuns };
      if (knownKeys.size >= maxKnownKeys) knownKeys.clear();
      if (key.length <= maxKnownKeyLength) knownKeys.set(key, known);
    }
    return known;
  }

  return (path) => {
    for (const run of lookUp(path[path.length - 1] ?? "").endedRuns) {
      if (endsWithRun(path, run, lookUp)) return true;
    }
    return false;
  };
}

/** Keys and patterns are split alike, so no way of quoting or spacing a key makes a pattern miss. */
function splitKey(key: string): string[] {
  const parts = key.toLowerCase().split(/[.[\]"'`\\]/);
  const words = parts.map((part) => part.trim()).filter((part) => part !== "");
  return words.length > 0 ? words : [""];
}

/** Works back from the ends of both. A key that holds dots stands for several parts of the run. */
function endsWithRun(
  path: readonly string[],
  run: readonly string[],
  lookUp: (key: string) => KnownKey,
): boolean {
  let unmatched = run.length;
  for (let depth = path.length - 1; unmatched > 0; depth--) {
    if (run[unmatched - 1] === "*") {
      unmatched--;
      continue;
    }
    if (depth < 0) return false;
    const { parts } = lookUp(path[depth]!);
    unmatched -= parts.length;
    if (parts.some((part, index) => part !== run[unmatched + index])) return false;
  }
  return true;
}

/**
 * Node lists each header's name and then its value under `rawHeaders`. In such a list this hides the
 * values that would be hidden under `headers`. Any other list is returned as it is.
 */
export function redactRawHeaders(list: Json[], hides: Redactor, path: readonly string[]): Json[] {
  if (path.at(-1) !== "rawHeaders") return list;
  const headersPath = [...path.slice(0, -1), "headers"];
  return list.map((item, index) => {
    const name = index % 2 === 1 && list[index - 1];
    return typeof name === "string" && hides([...headersPath, name]) ? redactedMarker : item;
  });
}

/** Whether plain data may have a key to hide. `path` says where it stands, and is left as it was. */
export function mayHaveHiddenKey(data: Json, hides: Redactor, path: string[] = []): boolean {
  if (typeof data !== "object" || data === null) return false;
  for (const key of Object.keys(data)) {
    path.push(key);
    const isFound =
      key === "rawHeaders" ||
      hides(path) ||
      mayHaveHiddenKey((data as JsonObject)[key]!, hides, path);
    path.pop();
    if (isFound) return true;
  }
  return false;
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
