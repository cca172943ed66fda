import { finderOf } from "./finder.js";

/**
 * Takes each word whole, so that none is read twice, and has a group if a domain follows. Neither a
 * version, as in `shop@2.4.1-beta.rc`, nor a stack frame, as in `pay@main.js:1:2`, has a domain.
 */
const wordOrAddress =
  /(?:[\p{L}\p{M}\d_.+-]|%(?!40)|\b'\b)+((?:@|%40)(?!v?\d+\.\d)(?:[\p{L}\p{M}\d-]+\.)+\p{L}{2,}(?!\.?\p{L}|:\d+:\d))?/gu;

export const findEmails = /* @__PURE__ */ finderOf(
  wordOrAddress,
  /@|%40/,
  ({ index, 0: word, 1: domain }) => [index, domain ? index + word.length : index],
);
