// The outline of a source map's JSON, as ECMA-426 gives it.
import { isObject } from "@daybook/core";

/** In bytes of a file, or characters of a text. */
export const maxMapSize = 64 * 2 ** 20;

/** A map that is not an index of others. */
export interface PlainMap {
  readonly mappings: string;
  readonly sources: readonly unknown[];
  readonly [field: string]: unknown;
}

/** A plain map, and where it begins in the script, from 0. */
export interface MapPart {
  readonly map: PlainMap;
  readonly line: number;
  readonly column: number;
}

export const listOf = (data: unknown): readonly unknown[] => (Array.isArray(data) ? data : []);

export function checkMapSize(size: number): void {
  if (size > maxMapSize) throw new RangeError(`It is larger than ${maxMapSize / 2 ** 20} MiB.`);
}

/** Takes JSON text or parsed data, and throws for what is no source map. */
export function readParts(given: string | object): MapPart[] {
  const data = typeof given === "string" ? parseJson(given) : given;
  const parts = isObject(data) && Array.isArray(data.sections) ? data.sections : [{ map: data }];
  return parts.map((part) => {
    const { map, offset } = Object(part) as { map?: unknown; offset?: Partial<MapPart> };
    if (!isObject(map) || typeof map.mappings !== "string" || !Array.isArray(map.sources)) {
      throw new TypeError("It has no `mappings` or no `sources`.");
    }
    return {
      map: map as unknown as PlainMap,
      line: offset?.line ?? 0,
      column: offset?.column ?? 0,
    };
  });
}

function parseJson(text: string): unknown {
  checkMapSize(text.length);
  try {
    // The format allows a first line that keeps a map from running as a script.
    return JSON.parse(text.replace(/^\ufeff?(\)\]\}'.*\r?\n)?/, ""));
  } catch {
    // The parser's own message would quote the file.
    throw new SyntaxError("It is not JSON.");
  }
}
