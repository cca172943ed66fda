// How a file is compressed while other processes may still append to it, with no lock.
//
// The compressing process renames the file, and then appends a seal. Appends have one order, so
// every line is either before the first seal or after it. What is before is compressed. A writer
// that finds its file renamed after a write looks for a seal before its lines, and if there is one,
// writes them again to the next file. Readers stop at the seal.

/** The inode's number keeps logged text from passing for a seal. */
export function sealFor(inode: bigint): string {
  return `\x1eDaybook sealed ${inode}.`;
}

/** Whether, in a file's end, a seal comes before the lines that were appended at `from` or later. */
export function isAfterSeal(end: Buffer, seal: string, lines: Buffer, from: number): boolean {
  const sealAt = end.indexOf(seal);
  if (sealAt < 0) return false;
  const linesAt = end.indexOf(lines, from);
  return linesAt < 0 || sealAt < linesAt;
}

/** The lines before the seal, or undefined if it is not among them. */
export function linesBeforeSeal(lines: readonly string[], seal: string): string[] | undefined {
  const index = lines.findIndex((line) => line.endsWith(seal));
  if (index < 0) return undefined;
  const tornLine = lines[index]!.slice(0, -seal.length);
  return [...lines.slice(0, index), ...(tornLine ? [tornLine] : [])];
}
