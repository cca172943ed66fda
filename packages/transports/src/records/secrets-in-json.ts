// JSON in a message may be cut short or stand among other words, so it cannot be parsed. It may also
// lie in a string of other JSON, where each level doubles the backslashes and adds one to a quote.
import { redactedMarker } from "@daybook/core";

/** In a list of headers a value follows its name, but in an object a key follows a value. */
const beforeListedValue = String.raw`,\s*(?=\\*"[^"]*"(?!\s*:))`;

/** Makes a function that takes out of a text the values, of any type, that its JSON has under a name. */
export function jsonHiderFor(name: string): (text: string) => string {
  // Its group is the backslashes that a quote has at the name's level.
  const beforeSecret = new RegExp(String.raw`${name}(\\*)"\s*(?::\s*|${beforeListedValue})`, "gi");
  return (text) => hideValues(text, beforeSecret);
}

function hideValues(text: string, beforeSecret: RegExp): string {
  let hidden = "";
  let position = 0;
  for (const match of text.matchAll(beforeSecret)) {
    if (match.index < position) continue;
    const start = match.index + match[0].length;
    const quote = `${match[1]}"`;
    const end = endOfValue(text, start, quote);
    if (end === start) continue;
    hidden += text.slice(position, start) + quote + redactedMarker + quote;
    position = end;
  }
  return hidden + text.slice(position);
}

/** A value that is never closed takes the rest of the text. */
function endOfValue(text: string, start: number, quote: string): number {
  const scalar = /[^\s,"\\[\]{}]*/y;
  scalar.lastIndex = start;
  scalar.test(text);
  const opens = text.startsWith(quote, start) || /[[{]/.test(text.charAt(start));
  if (!opens) return scalar.lastIndex;

  const marks = /\\+"?|["[\]{}]/g;
  marks.lastIndex = start;
  let depth = 0;
  let isInString = false;
  for (let found = marks.exec(text); found; found = marks.exec(text)) {
    const [mark] = found;
    if (isDelimiter(mark, quote)) isInString = !isInString;
    else if (!isInString && "[{".includes(mark)) depth++;
    else if (!isInString && "]}".includes(mark)) depth--;
    if (!isInString && depth === 0) return marks.lastIndex;
  }
  return text.length;
}

/** Whether a mark is this level's quote, after any number of this level's escaped backslashes. */
function isDelimiter(mark: string, quote: string): boolean {
  return mark.endsWith('"') && mark.length % (2 * quote.length) === quote.length;
}
