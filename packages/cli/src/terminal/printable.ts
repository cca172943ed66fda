/** Controls other than tab, line separators, and the marks that reorder the text around them. */
const unprintable = /(?!\t)[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

function escapeCharacter(character: string): string {
  if (character === "\n") return "\\n";
  if (character === "\r") return "\\r";
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Text as one line that a terminal shows and never obeys. JSON stays JSON of the same value. */
export function printable(text: string): string {
  return text.replace(unprintable, escapeCharacter);
}

/** The same, but line breaks stay. */
export function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join("\n");
}
