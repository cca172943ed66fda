// Decoded whole, the mappings of a large app take most of a second and hundreds of megabytes. So
// they stay text, in short pieces. Each number in them is the difference from the one before, and
// a piece can be decoded alone once the sums at its start are known.
import { countWhile } from "@daybook/core";
import { decodedMappings, traceSegment, TraceMap } from "@jridgewell/trace-mapping";
import type { SourceMapInput, SourceMapSegment } from "@jridgewell/trace-mapping";
import { createPacer } from "../pacer.js";

/** All count from 0. `source` and `name` are indexes into the map's lists. */
export interface Target {
  readonly source: number;
  readonly line: number;
  readonly column: number;
  readonly name?: number;
}

interface Piece {
  readonly mappings: string | readonly SourceMapSegment[][];
  /** The position in the script that its first segment counts from. */
  readonly line: number;
  readonly column: number;
  readonly sums: Required<Target>;
}

const pieceLength = 2000;
/** About how many times larger than their text decoded segments are. */
const decodedGrowth = 12;
/** A segment of zeros on a line of its own. Decoded, it shows the sums of all before it. */
const probe = ";AAAAA";

export class Mappings {
  private constructor(
    private readonly pieces: readonly Piece[],
    /** About the bytes that it takes. */
    readonly size: number,
  ) {}

  /** `isOrdered` says whether each line's segments go from left to right, as nearly all maps' do. */
  static async index(mappings: string, isOrdered: boolean): Promise<Mappings> {
    let next = { line: 0, column: 0, sums: { source: 0, line: 0, column: 0, name: 0 } };
    if (!isOrdered) {
      // Only a whole line can be sorted, which the decoder does.
      const whole = { ...next, mappings: decodedMappings(open(mappings)) };
      return new Mappings([whole], mappings.length * decodedGrowth);
    }
    const pace = createPacer();
    const separator = /[,;]/g;
    const pieces: Piece[] = [];
    for (let start = 0; start < mappings.length;) {
      separator.lastIndex = start + pieceLength;
      const end = separator.exec(mappings)?.index ?? mappings.length;
      const piece = { ...next, mappings: mappings.slice(start, end) };
      pieces.push(piece);
      next = startAfter(piece, mappings[end] === ";");
      start = end + 1;
      await pace();
    }
    return new Mappings(pieces, mappings.length);
  }

  /** Where the code at a position of the script came from. Both count from 0. */
  find(line: number, column: number): Target | undefined {
    const index = this.#lastPieceUpTo(line, column);
    // The segment that covers the position may be the last of the piece before.
    for (const piece of [this.pieces[index], this.pieces[index - 1]]) {
      if (!piece) break;
      const ownColumn = line === piece.line ? column - piece.column : column;
      const segment = traceSegment(open(piece.mappings), line - piece.line, ownColumn);
      if (segment) return segment.length === 1 ? undefined : addSums(piece.sums, segment);
    }
    return undefined;
  }

  #lastPieceUpTo(line: number, column: number): number {
    const isUpTo = (piece: Piece) =>
      piece.line < line || (piece.line === line && piece.column <= column);
    return countWhile(this.pieces.length, (index) => isUpTo(this.pieces[index]!)) - 1;
  }
}

function open(mappings: Piece["mappings"]): TraceMap {
  return new TraceMap({ version: 3, sources: [], names: [], mappings } as SourceMapInput);
}

function startAfter(
  piece: Piece & { mappings: string },
  endsLine: boolean,
): Omit<Piece, "mappings"> {
  const lines = decodedMappings(open(piece.mappings + probe));
  const sums = addSums(piece.sums, lines.at(-1)![0]!) as Required<Target>;
  const breaks = lines.length - 2;
  if (endsLine) return { line: piece.line + breaks + 1, column: 0, sums };
  const column = (breaks > 0 ? 0 : piece.column) + (lines[breaks]!.at(-1)?.[0] ?? 0);
  return { line: piece.line + breaks, column, sums };
}

function addSums(sums: Required<Target>, segment: readonly number[]): Target {
  const [, source = 0, line = 0, column = 0, name] = segment;
  return {
    source: sums.source + source,
    line: sums.line + line,
    column: sums.column + column,
    name: name === undefined ? undefined : sums.name + name,
  };
}
