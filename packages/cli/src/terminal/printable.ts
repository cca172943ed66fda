import { escapeControls } from "@daybook/core";

/** Text as one line that a terminal shows and never obeys. JSON stays JSON of the same value. */
export function printable(text: string): string {
  return escapeControls(text);
}

/** The same, but line breaks stay. */
export function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join("\n");
}
