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
  let from = 0;
  let room = size;
  for (const [index, line] of lines.entries()) {
    room -= (line?.length ?? 0) + 1;
    const to = index + 1;
    if (room > 0 && to < lines.length) continue;
    pieces.push({ text: joinLines(lines.slice(from, to)), count: to - from });
    from = to;
    room = size;
  }
  return pieces;
}
