/** Where a match lies in a text. One that is empty stands for none. */
export type Span = readonly [start: number, end: number];

/** Finds all that is to be scrubbed of one kind. */
export type Finder = (text: string) => Span[];

/**
 * `pattern` is global. `locate` says what part of a match counts. A text in which `hint` finds
 * nothing is passed over: that is nearly every text, and `matchAll` is slow to start.
 */
export function finderOf(
  pattern: RegExp,
  hint = pattern,
  locate = ({ index, 0: found }: RegExpExecArray): Span => [index, index + found.length],
): Finder {
  return (text) => (text.search(hint) < 0 ? [] : Array.from(text.matchAll(pattern), locate));
}
