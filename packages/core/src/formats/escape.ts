// Keeps any text on one line and free of terminal codes, in a way that can be undone exactly.

/** Controls but the tab, line separators, direction overrides and halves of surrogate pairs. */
const unsafe = /(?!\t)[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu;
/** A backslash is doubled only where it could be misread, so that most paths look as typed. */
const ambiguousBackslash = /\\(?=[\\nr]|u[\da-f]{4}|[^ -~]|$)/g;
const unsafeInJson = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/;
const anythingButPlainAscii = /[^ -[\]-~]/;

export function escapeText(text: string): string {
  if (!anythingButPlainAscii.test(text)) return text;
  return escapeControls(text.replace(ambiguousBackslash, "\\\\"));
}

/** Leaves backslashes alone, so JSON stays the same JSON. */
export function escapeControls(text: string): string {
  return text.replace(unsafe, escapeCharacter);
}

/** JSON.stringify, and then the terminal codes and line separators that it lets through. */
export function stringify(data: unknown): string {
  const text = JSON.stringify(data);
  return unsafeInJson.test(text) ? escapeControls(text) : text;
}

export function escapeCharacter(character: string): string {
  if (character === "\n") return "\\n";
  if (character === "\r") return "\\r";
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function unescapeText(text: string): string {
  return text.replace(/\\([\\nr]|u[\da-f]{4})/g, (escape) => JSON.parse(`"${escape}"`) as string);
}
