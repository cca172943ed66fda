// What a program prints of its settings: private keys in PEM, and objects as `util.inspect` writes them.
import { redactedMarker } from "@daybook/core";
import { secretName } from "./secret-names.js";

/** To the text's end if it was cut. Prose may quote the first line. */
const keyAfterItsStart =
  /(BEGIN [A-Z ]{0,12}PRIVATE KEY(?: BLOCK)?-----)(?!\s+[a-z]+\b|['"]).+?(?=-----|$)/gs;
/** A sender may have hidden the first line alone, as a header's value. */
const keyBeforeItsEnd = /(\[redacted\]\r?\n)[\w\s+/=:,-]+?(?=-----END [A-Z ]{0,12}PRIVATE KEY)/g;

const colour = "(?:.\\[\\d+m)?";
/** A key follows a brace or a comma, unlike the prose in "Unexpected token: '<'". */
const beforeSecret = new RegExp(
  `[{,]\\s*[^\\s{,"]*${secretName}'?${colour}: ${colour}(?=["'\`[{\\d])(?!\\[redacted)`,
  "gi",
);

/** A string, whose closing quote may have been cut off, a number, a colour or a bracket. */
const token = /(["'`])(?:\\.|(?!\1)[^\\])*\1?|\d[\w.]*|\p{Cc}\[\d+m|[[\]{}]/gsu;

export function hideSecretsInDumps(text: string): string {
  const rest = text.includes("PRIVATE KEY") ? hidePrivateKeys(text) : text;
  return rest.includes(": ") ? hideInspected(rest) : rest;
}

function hidePrivateKeys(text: string): string {
  const hidden = `$1${redactedMarker}`;
  return text.replace(keyAfterItsStart, hidden).replace(keyBeforeItsEnd, hidden);
}

function hideInspected(text: string): string {
  let hidden = "";
  let position = 0;
  for (const match of text.matchAll(beforeSecret)) {
    if (match.index < position) continue;
    const start = match.index + match[0].length;
    hidden += `${text.slice(position, start)}'${redactedMarker}'`;
    position = endOfValue(text, start);
  }
  return hidden + text.slice(position);
}

/** A value that is never closed takes the rest of the text. */
function endOfValue(text: string, start: number): number {
  token.lastIndex = start;
  let depth = 0;
  for (let found = token.exec(text); found; found = token.exec(text)) {
    if ("[{".includes(found[0])) depth++;
    else if ("]}".includes(found[0])) depth--;
    if (depth === 0) return token.lastIndex;
  }
  return text.length;
}
