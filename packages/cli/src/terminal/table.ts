import { printable } from "./printable.js";

/** Rows of users' text as printable lines, with their columns lined up. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, cell.length);
    }
  }
  const pad = (cell: string, column: number) => cell.padEnd(widths[column]!);
  return cells.map((row) => row.map(pad).join("  ").trimEnd());
}
