// Text that may be as long as a dict's whole state, and so may pass what the engine can hold.

/** How V8, Node, SpiderMonkey and JavaScriptCore say that a string would be too long. */
const tooLong = /invalid string length|string longer than|allocation size overflow|out of memory/i;

/** Runs `build`. If its text is too long, the error says what has failed, and what to do. */
export function buildLongText(failure: string, advice: string, build: () => string): string {
  try {
    return build();
  } catch (cause) {
    if (!tooLong.test(String(cause))) throw cause;
    const limit = "the longest string, about 536 million characters in V8";
    throw new RangeError(`${failure}: the text passes ${limit}. ${advice}`, { cause });
  }
}

const pieceBytes = 2 ** 27;

/** At once, Node decodes no more bytes than a string has characters, however few they would make. */
export function decodeLongText(bytes: Uint8Array, decoder = new TextDecoder()): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += pieceBytes) {
    const end = start + pieceBytes;
    text += decoder.decode(bytes.subarray(start, end), { stream: end < bytes.length });
  }
  return text;
}
