/** Chromium moves a value of over 64 KB into a file of its own, which is slower. */
export const pieceSize = 60_000;

/** Groups a batch's lines for storing: far fewer records than lines, yet each cheap to read. */
export function cutIntoPieces(lines: readonly string[]): string[][] {
  const pieces: string[][] = [];
  let size = pieceSize;
  for (const line of lines) {
    if (size >= pieceSize) {
      pieces.push([]);
      size = 0;
    }
    pieces.at(-1)!.push(line);
    size += line.length + 1;
  }
  return pieces;
}
