import { expect, test } from "vitest";
import { summaryMatcher } from "./summary-matcher.js";

const group = {
  title: "Error: No route for ?page=2",
  message: "payment failed",
  place: "pay (src/checkout.js:5:29)",
  logger: "client.billing",
  app: "shop",
  environment: "staging",
  releaseNames: ["2.4.0", "2.4.1"],
  users: ["Zoë Adams"],
};

test.each([
  ["PAYMENT checkout.js billing shop staging 2.4.0 zoë", true],
  ["payment refund", false],
  ['"payment failed"', true],
  ['"failed payment"', false],
  ['"payment fai', true],
  ["payment -staging", false],
  ["page=2", true],
  ['release=2.4.1 tags.user="Zoë Adams" -environment=production', true],
  ["release=2.4", false],
  ["payment -status=500", false],
  ['payment -"tags.my key"=1', false],
  ['payment -"page=3" -tags.user=Bo', true],
])("a search of groups for %s gives %s", (text, expected) => {
  expect(summaryMatcher(text)(group)).toBe(expected);
});
