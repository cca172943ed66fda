/** Levels of nesting, the path's included. Every walk over a value recurses, so it needs a bound. */
export const maximumDepth = 256;

/**
 * About how many characters of JSON one entry may hold. Even if every one needs a six-character
 * escape, the line stays below the longest string that engines can build.
 */
export const maximumSize = 2 ** 26;

/** An entry of this weight fits a server's default limits, even at three bytes a character. */
export const syncedSize = 5_000_000;
