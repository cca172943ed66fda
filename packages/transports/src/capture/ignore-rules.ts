import { messageOf, textAt } from "./log-thrown.js";

/** Part of a message, a pattern for it, or a test of what was thrown. */
export type IgnoreRule = string | RegExp | ((thrown: unknown) => boolean);

export function checkIgnoreRules(rules: readonly IgnoreRule[]): void {
  const isRule = (rule: unknown) =>
    typeof rule === "function" || (typeof rule === "string" ? rule !== "" : isPattern(rule));
  if (!Array.isArray(rules) || !rules.every(isRule)) {
    throw new TypeError("`ignore` must be a list of texts, regular expressions and functions.");
  }
}

/** Texts and patterns are tried on the message, and on `TypeError: message`. */
export function isIgnored(thrown: unknown, rules: readonly IgnoreRule[]): boolean {
  const message = typeof thrown === "string" ? thrown : (messageOf(thrown) ?? "");
  const name = textAt(thrown, "name");
  const texts = name ? [message, `${name}: ${message}`] : [message];
  return rules.some((rule) => {
    if (typeof rule === "function") return passes(rule, thrown);
    // Unlike `test`, `search` keeps no position between calls for a pattern with the `g` flag.
    return texts.some((text) => (isPattern(rule) ? text.search(rule) >= 0 : text.includes(rule)));
  });
}

/** A pattern from another realm, such as a test runner's, is no instance of this one's RegExp. */
function isPattern(rule: unknown): rule is RegExp {
  return Object.prototype.toString.call(rule) === "[object RegExp]";
}

function passes(test: (thrown: unknown) => boolean, thrown: unknown): boolean {
  try {
    return test(thrown);
  } catch {
    // A rule that did not expect this error must not lose it.
    return false;
  }
}
