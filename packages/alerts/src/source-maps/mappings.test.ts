import { encodedMappings, traceSegment, TraceMap } from "@jridgewell/trace-mapping";
import { expect, test } from "vitest";
import { seededRandom } from "../../../../test/support/random.mjs";
import { Mappings } from "./mappings.js";

/** Empty lines, short ones and some that span many pieces, with segments of every length. */
function randomLines({ below, pick }) {
  return Array.from({ length: 40 }, () => {
    let column = 0;
    return Array.from({ length: pick([0, 0, 1, 5, 60, 900]) }, () => {
      column += 1 + below(20);
      return [column, below(30), below(3000), below(100), below(500)].slice(0, pick([1, 4, 5, 5]));
    });
  });
}

test.each([1, 2, 3, 4, 5])(
  "in pieces, mappings answer as they do whole (seed %i)",
  async (seed) => {
    const lines = randomLines(seededRandom(seed));
    const whole = new TraceMap({ version: 3, sources: [], names: [], mappings: lines });
    const pieces = await Mappings.index(encodedMappings(whole));
    const random = seededRandom(seed);
    for (let question = 0; question < 500; question++) {
      const line = random.below(lines.length + 1);
      const column = random.below((lines[line]?.at(-1)?.[0] ?? 0) + 10);
      const [, source, sourceLine, sourceColumn, name] = traceSegment(whole, line, column) ?? [];
      expect(pieces.find(line, column)).toEqual(
        source === undefined ? undefined : { source, line: sourceLine, column: sourceColumn, name },
      );
    }
  },
);
