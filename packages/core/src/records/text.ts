/** The longest text that a record keeps whole. */
export const maxTextLength = 65_536;
/** The same for keys and markers. */
export const maxShortTextLength = 256;
/** No real character, not even a family of emoji, takes more code units than this. */
const longestCharacter = 32;

/** The start of a text, at most `length` code units of it, ending with a whole character. */
export function textStart(text: string, length: number): string {
  if (text.length <= length) return text;
  const end = Math.max(length, 0);
  if (text.charCodeAt(end - 1) < 0x80 && text.charCodeAt(end) < 0x80) return text.slice(0, end);
  if (typeof Intl.Segmenter === "function") {
    const { index } = new Intl.Segmenter().segment(text.slice(0, end + 2)).containing(end)!;
    if (end - index <= longestCharacter) return text.slice(0, index);
  }
  const splitsPair = text.codePointAt(end - 1)! > 0xffff;
  return text.slice(0, splitsPair ? end - 1 : end);
}

/** A text within the limit, which ends with "…" if it was cut. No character is split. */
export function truncate(text: string, limit: number): string {
  // Joining makes a copy; a mere slice would keep the whole text in memory.
  return text.length <= limit ? text : [textStart(text, limit - 1), "…"].join("");
}

/** Like `truncate`, with a marker that gives the whole length. Cutting again changes nothing. */
export function cutText(text: string, limit: number = maxTextLength): string {
  if (text.length <= limit) return text;
  return [textStart(text, limit - 40), `…[cut from ${text.length} characters]`].join("");
}

/** Text as it is, and other plain data as JSON. */
export function toText(data: unknown): string {
  return typeof data === "string" ? data : `${JSON.stringify(data)}`;
}
