import { finderOf } from "./finder.js";

/** The first digits and the lengths that issuers use. No time since 1970 is among them. */
const issued = new RegExp(
  `^(${[
    /* Visa */ "4.{12}(...){0,2}",
    /* Mastercard, Mir */ "(5[1-5]..|2[2-6]..|27[01].|2720).{12}",
    /* American Express */ "3[47].{13}",
    /* Diners Club */ "3(0[0-5]|[689].).{11}(..)?",
    /* JCB, Discover, UnionPay, RuPay, Maestro */ "(35|6[02-57]|5[068]).{14,17}",
  ].join("|")})$`,
);

/**
 * Digits that stand apart, whole or in groups as on a card. Its group looks ahead, so that a number
 * before a card does not hide it. A fraction is passed over. An escape, as in `%20`, ends a word.
 */
const candidate =
  /\d\.\d+|(?:\b|_|\\[nrt]|%\w\w)(?=([2-6]\d{3}(?:\d{9,15}|(?:[ \xa0-]\d{3,6}){2,3}(?:[ \xa0-]\d{1,4})?))(?![a-z\d]))/gi;

export const findCards = /* @__PURE__ */ finderOf(candidate, /\d{4}[ \xa0-]?\d{3}/, (match) => {
  const start = match.index + match[0].length;
  let [, digits = ""] = match;
  // The last group may be an expiry date or a security code.
  while (digits && !isCardNumber(digits)) digits = digits.replace(/\D?\d+$/, "");
  return [start, start + digits.length];
});

/** What is left of a card at the end of a text that was cut, which no checksum can confirm. */
export const findCutCards = /* @__PURE__ */ finderOf(/\b[2-6]\d{3}[\d -]{3,18}(?=…)/g, /…/);

export function isCardNumber(text: string): boolean {
  const digits = text.replace(/\D/g, "");
  return issued.test(digits) && luhnSum(digits) % 10 === 0;
}

function luhnSum(digits: string): number {
  return [...digits].reverse().reduce((sum, digit, place) => {
    const weighted = Number(digit) * (place % 2 ? 2 : 1);
    return sum + (weighted > 9 ? weighted - 9 : weighted);
  }, 0);
}
