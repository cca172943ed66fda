import { inspectMappings } from "./inspect-mappings.js";
import { readParts, type MapPart } from "./map-json.js";

/** Rejects, with the reason, a map that is broken anywhere. Applying one asks less of it. */
export async function checkSourceMap(text: string): Promise<void> {
  let previous: MapPart | undefined;
  for (const part of readParts(text)) {
    const { map, line, column } = part;
    if (map.version !== 3) throw new TypeError("Its `version` is not 3.");
    if (!map.sources.every((source) => source === null || typeof source === "string")) {
      throw new TypeError("Its `sources` are not all text.");
    }
    const isPosition = [line, column].every((each) => Number.isInteger(each) && each >= 0);
    if (!isPosition || (previous && (line - previous.line || column - previous.column) < 0)) {
      throw new TypeError("The offsets of its `sections` are not positions in rising order.");
    }
    const { fault } = await inspectMappings(map);
    if (fault) throw new TypeError(fault);
    previous = part;
  }
}
