// What a file's text says of a position in it. A map does not name the function that a position
// lies in, and the caller's frame names it differently in each engine, so it is read from the text.
// This goes by indentation and needs no parser, so it serves TypeScript, JSX, Vue and Svelte alike.
import { truncate } from "@daybook/core";

const maxCodeLength = 200;
const maxLinesAbove = 2000;

const name = String.raw`([\p{L}_$#][\p{L}\p{N}_$]*)`;
const wrapper = String.raw`(?:(?:React\.)?(?:useCallback|memo|forwardRef)\(\s*)?`;
const parameters = String.raw`\((?:[^()]|\([^()]*\))*\)`;
const arrow = String.raw`(?:<[^>]*>)?${parameters}[^=(),]*=>|[\w$]+\s*=>`;
const modifiers = String.raw`(?:(?:public|private|protected|static|override|async|get|set)\s+)*\*?`;

const declaration = new RegExp(String.raw`\bfunction\b\s*\*?\s*${name}`, "gu");
const assignment = new RegExp(
  String.raw`(?<![\w$])${name}\s*(?::\s*[\w$.<>[\]]+\s*=|[:=])\s*${wrapper}(?:async\s*)?` +
    String.raw`(?:function\b\s*\*?\s*\(|${arrow})`,
  "gu",
);
const method = new RegExp(
  String.raw`^\s*${modifiers}${name}\s*(?:<[^>]*>)?${parameters}\s*(?::[^{]+)?\{`,
  "gu",
);
/** The first line of a head whose parameters follow on lines of their own. */
const openHead = new RegExp(
  String.raw`^\s*(?:(?:export\s+)?(?:const|let|var)\s+|${modifiers})${name}\s*(?:=\s*(?:async\s*)?)?\(\{?\s*$`,
  "gu",
);
const anyHead = [declaration, assignment, method];
const keyword = /^(if|for|while|switch|catch|with|return|await|function)$/;

/** The line, trimmed. Of a very long one, the part around the column. */
export function codeAt(lines: readonly string[], line: number, column: number): string {
  const text = lines[line] ?? "";
  const start = text.length > maxCodeLength * 2 ? Math.max(column - maxCodeLength / 4, 0) : 0;
  return truncate(text.slice(start, start + maxCodeLength * 3).trim(), maxCodeLength);
}

/** The first line of a chain of calls and properties that goes on over several. */
export function statementAt(lines: readonly string[], line: number, column: number): string {
  let first = line;
  while (first > 0 && line - first < 20 && /^\s*\??\.[^.]/.test(lines[first] ?? "")) first--;
  return codeAt(lines, first, first === line ? column : 0);
}

/** The nearest function with a name that encloses a position, or "" at the top level. */
export function functionAt(lines: readonly string[], line: number, column: number): string {
  const own = lines[line] ?? "";
  const start = Math.max(column - 300, 0);
  // The position may lie inside the head, as it does when a parameter cannot be destructured.
  const onOwnLine = lastHead(own.slice(start, column + 300), anyHead, column - start);
  if (onOwnLine) return onOwnLine;

  let depth = own.search(/\S/);
  let endsParameters = false;
  for (let above = line - 1; above >= Math.max(line - maxLinesAbove, 0) && depth > 0; above--) {
    const text = lines[above]!.slice(0, 300);
    const indent = text.search(/\S/);
    if (indent < 0 || indent >= depth || /^\s*(\/\/|\/?\*[\s*/])/.test(text)) continue;
    const head = lastHead(text) || (endsParameters ? lastHead(text, [openHead]) : "");
    if (head) return head;
    // A line such as `}: Props) {` ends a head that began further up, at the same depth.
    const continues = /^\s*[)}{]/.test(text);
    endsParameters = continues && /\).*(\{|=>\s*\(?)\s*$/.test(text);
    depth = continues ? indent + 1 : indent;
  }
  return "";
}

/** The name in the last head that begins at or before `limit`. */
function lastHead(text: string, patterns = anyHead, limit = Infinity): string {
  const heads = patterns
    .flatMap((pattern) => [...text.matchAll(pattern)])
    .filter((match) => match.index <= limit && !keyword.test(match[1]!))
    .sort((a, b) => a.index - b.index);
  return heads.at(-1)?.[1] ?? "";
}
