// Cuts a text line into its fields in one pass from each end, with no backtracking, so that no line
// can take long. The writer keeps separators out of every field but the message, which gets the rest.
import type { Template } from "../formats/template.js";

/** What the writer does not escape, and so may hold a separator. */
export interface FieldShape {
  /** The characters that may open JSON in this field. */
  readonly jsonOpeners?: string;
  /** The source of a regular expression that short texts, such as times, match whole. */
  readonly pattern?: string;
}

const maxPatternLength = 100;
const openerOf: Readonly<Record<string, string>> = { '"': '"', "]": "[", "}": "{" };

/** The fields' texts in a line, or undefined if it does not follow the template. */
export function createLineSplitter(
  { literals, fields }: Template,
  shapeOf: (field: string) => FieldShape,
): (line: string) => string[] | undefined {
  const slack = fields.includes("message") ? fields.indexOf("message") : fields.length - 1;
  const finders = fields.map((field, index) => {
    if (index === slack) return undefined;
    const separator = literals[index < slack ? index + 1 : index]!;
    const shape = shapeOf(field);
    if (!separator && !shape.pattern) {
      throw new RangeError(`This format cannot be read back: put a separator beside ${field}.`);
    }
    return (index < slack ? endFinder : startFinder)(shape, separator);
  });
  const prefix = literals[0] ?? "";
  const suffix = literals.at(-1) ?? "";

  return (line) => {
    if (line.length < prefix.length + suffix.length) return undefined;
    if (!line.startsWith(prefix) || !line.endsWith(suffix)) return undefined;
    const texts = fields.map(() => "");
    let rest = line.slice(prefix.length, line.length - suffix.length);
    for (let index = 0; index < slack; index++) {
      const end = finders[index]!(rest);
      if (end < 0) return undefined;
      texts[index] = rest.slice(0, end);
      rest = rest.slice(end + literals[index + 1]!.length);
    }
    for (let index = fields.length - 1; index > slack; index--) {
      const start = finders[index]!(rest);
      if (start < 0) return undefined;
      texts[index] = rest.slice(start);
      rest = rest.slice(0, start - literals[index]!.length);
    }
    texts[slack] = rest;
    return texts;
  };
}

/** Finds where the field at the start of a text ends, or gives -1. */
function endFinder({ jsonOpeners = "", pattern }: FieldShape, separator: string) {
  const leading = pattern ? new RegExp(`^(?:${pattern})`) : undefined;
  return (text: string): number => {
    const length = jsonOpeners.includes(text[0] ?? " ")
      ? measureJson(text, 1)
      : leading?.exec(text)?.[0].length;
    return length && text.startsWith(separator, length) ? length : text.indexOf(separator);
  };
}

/** Finds where the field at the end of a text starts, or gives -1. */
function startFinder({ jsonOpeners = "", pattern }: FieldShape, separator: string) {
  const trailing = pattern ? new RegExp(`(?:${pattern})$`) : undefined;
  return (text: string): number => {
    const length = jsonOpeners.includes(openerOf[text.at(-1) ?? ""] ?? " ")
      ? measureJson(text, -1)
      : trailing?.exec(text.slice(-maxPatternLength))?.[0].length;
    if (length && text.endsWith(separator, text.length - length)) return text.length - length;
    const found = text.lastIndexOf(separator);
    return found < 0 ? -1 : found + separator.length;
  };
}

/** The length of the JSON string, array or object at a text's start (1) or end (-1), or 0. */
function measureJson(text: string, direction: 1 | -1): number {
  let depth = 0;
  let quoted = false;
  for (let length = 1; length <= text.length; length++) {
    const index = direction === 1 ? length - 1 : text.length - length;
    const character = text[index];
    if (character === '"') quoted = isEscaped(text, index) ? quoted : !quoted;
    else if (quoted) continue;
    else if (character === "[" || character === "{") depth += direction;
    else if (character === "]" || character === "}") depth -= direction;
    if (depth === 0 && !quoted) return length;
  }
  return 0;
}

function isEscaped(text: string, index: number): boolean {
  let start = index;
  while (text[start - 1] === "\\") start--;
  return (index - start) % 2 === 1;
}
