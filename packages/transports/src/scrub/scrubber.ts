import { kindOf, redactedMarker } from "@daybook/core";
import { findCards, isCardNumber } from "./cards.js";
import { findEmails } from "./emails.js";
import { finderOf, type Finder } from "./finder.js";

/** `"emails"`, `"cards"`, or a pattern of your own. */
export type ScrubRule = "emails" | "cards" | RegExp;

/** Each member gives its argument back if there is nothing to scrub. */
export interface Scrubber {
  readonly text: (text: string) => string;
  readonly number: (number: number) => number | string;
  /** Whether all that stands under a key is hidden. */
  readonly isSecret?: (key: string, value: unknown) => boolean;
}

/** It throws for a rule that it does not know. */
export function createScrubber(rules: readonly ScrubRule[] = [], withCards = true): Scrubber {
  if (kindOf(rules) !== "Array") throw new TypeError('`scrub` must be a list, such as ["emails"].');
  const hasCards = withCards || rules.includes("cards");
  const finders = rules.filter((rule) => rule !== "cards").map(finderFor);
  if (hasCards) finders.push(findCards);
  return {
    text: (text) => replaceSpans(text, finders),
    number: (number) =>
      hasCards && number > 1e12 && number % 1 === 0 && isCardNumber(`${number}`)
        ? redactedMarker
        : number,
  };
}

function finderFor(rule: Exclude<ScrubRule, "cards">): Finder {
  if (rule === "emails") return findEmails;
  if (kindOf(rule) !== "RegExp") {
    throw new TypeError(`\`scrub\` takes "emails", "cards" and RegExps, not "${String(rule)}".`);
  }
  // Every match counts, wherever it stands.
  return finderOf(new RegExp(rule, `${rule.flags.replace(/[gy]/g, "")}g`));
}

/** All rules see the text as it was, so that one's replacement cannot spoil another's match. */
function replaceSpans(text: string, finders: readonly Finder[]): string {
  const spans = [];
  for (const find of finders) {
    for (const span of find(text)) if (span[1] > span[0]) spans.push(span);
  }
  if (spans.length === 0) return text;
  let scrubbed = "";
  let position = 0;
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
    if (start >= position) scrubbed += text.slice(position, start) + redactedMarker;
    position = Math.max(position, end);
  }
  return scrubbed + text.slice(position);
}
