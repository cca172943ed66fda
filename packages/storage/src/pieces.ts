import { joinLines } from "./rules.js";

/** Some of a batch's lines, joined by line breaks. */
export interface Piece {
  readonly text: string;
  readonly count: number;
}

/**
 * Checks a batch's lines and groups them for storing: far fewer records than lines, yet each cheap
 * to read. A piece ends with the line that takes it to `size` characters.
 */
export function cutIntoPieces(lines: readonly string[], size = 60_000): Piece[] {
  const pieces: Piece[] = [];
  for (let from = 0, to = 0; from < lines.length; from = to) {
    for (let room = size; room > 0 && to < lines.length;) room -= (lines[to++]?.length ?? 0) + 1;
    pieces.push({ text: joinLines(lines.slice(from, to)), count: to - from });
  }
  return pieces;
}
