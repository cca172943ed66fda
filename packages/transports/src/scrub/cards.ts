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

/** What stands between a card's groups: spaces, a dash, or a space as a URL spells it. */
const gap = "(?:[ \xa0\u2009\u202f]{1,2}|[+–-]|%20)";
/**
 * Digits that stand apart: whole, grouped by dots, or grouped by gaps. It looks ahead for them, so
 * that a number before a card does not hide it. The last groups may be an expiry date or a security
 * code, so it captures the digits with them and without.
 */
const candidate = new RegExp(
  // A fraction and a phone number are passed over.
  "\\d\\.\\d+|(?:\\B\\+|%2b)\\d+|" +
    // An escape, as in `%20`, and a terminal's colour code end a word too.
    "(?:\\b|_|\\\\[nrt]|%\\w\\w|[[;]\\d*m)" +
    "(?=([2-6]\\d{3}(?:\\d{9,15}|(?:\\.\\d{3,6}){2,4})|" +
    `(([2-6]\\d{3}(?:${gap}\\d{3,6}){2})(?:${gap}\\d{3,6})?)(?:${gap}\\d{1,3})?)(?![a-z\\d]))`,
  "gi",
);

export const findCards = /* @__PURE__ */ finderOf(candidate, /\d{4}\D{0,2}\d{3}/, (match) => {
  const start = match.index + match[0].length;
  const card = match.slice(1).find((digits) => digits && isCardNumber(digits)) ?? "";
  return [start, start + card.length];
});

export function isCardNumber(text: string): boolean {
  const digits = text.replace(/%20|\D/g, "");
  return (
    issued.test(digits) &&
    checksOut(digits, luhnWeight) &&
    // An EAN-13 barcode has a check digit of another kind.
    !(digits.length === 13 && checksOut(digits, (digit) => digit * 3))
  );
}

function luhnWeight(digit: number): number {
  return digit * 2 - (digit > 4 ? 9 : 0);
}

/** Whether the sum is a multiple of ten, with every second digit from the right weighted. */
function checksOut(digits: string, weigh: (digit: number) => number): boolean {
  let sum = 0;
  for (let index = 0; index < digits.length; index++) {
    const digit = Number(digits[index]);
    sum += (digits.length - index) % 2 ? digit : weigh(digit);
  }
  return sum % 10 === 0;
}
