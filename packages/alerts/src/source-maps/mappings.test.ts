import {
  encodedMappings,
  presortedDecodedMap,
  traceSegment,
  TraceMap,
} from "@jridgewell/trace-mapping";
import { expect, test } from "vitest";
import { seededRandom } from "../../../../test/support/random.mjs";
import { Mappings } from "./mappings.js";
import { SourceMap } from "./source-map.js";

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
    const pieces = await Mappings.index(encodedMappings(whole), true);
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

test.each([1, 2, 3])("segments in any order answer as ordered ones do (seed %i)", async (seed) => {
  const random = seededRandom(seed);
  const lines = randomLines(random);
  const shuffled = lines.map((segments) =>
    segments
      .map((segment) => [random.below(1e6), segment])
      .sort(([left], [right]) => left - right)
      .map(([, segment]) => segment),
  );
  const sources = Array.from({ length: 30 }, (_, index) => `${index}.ts`);
  const read = (mappings) =>
    SourceMap.read({
      sources,
      mappings: encodedMappings(presortedDecodedMap({ sources, mappings })),
    });
  const [ordered, unordered] = [await read(lines), await read(shuffled)];
  const positions = lines.flatMap((segments, line) =>
    segments.slice(-20).map(([column]) => [line + 1, column + 1]),
  );
  const answers = positions.map((position) => ordered.find(...position));
  expect(answers.filter(Boolean).length).toBeGreaterThan(100);
  expect(positions.map((position) => unordered.find(...position))).toEqual(answers);
});
