import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { sampleRecord } from "../../../../test/support/logging.mjs";
import { scrubRecord } from "./scrub-record.js";
import { createScrubber } from "./scrubber.js";

const scrub = (text, rules) => createScrubber(rules).text(text).replaceAll("[redacted]", "#");

test.each([
  ...["4242424242424242", "4242 4242 4242 4242", "4242-4242-4242-4242", "4222222222222"],
  ...["5555555555554444", "2223003122003222", "3782 822463 10005", "3056 930902 5904"],
  ...["6011111111111117", "3566002020360505", "6205 5000 0000 0000 004", "6759649826438453"],
  ...["+", "%20", ".", "  ", "\u2009", "\u202f", "–"].map((gap) => `4111${`${gap}1111`.repeat(3)}`),
])("the card %s is scrubbed wherever it stands", (card) => {
  const places = [
    "#",
    "paid with #.",
    "card_#",
    "?pan=#&a=1",
    "a%20#",
    '"a\\n#"',
    "# 12/29",
    "2024 #",
    "note=my+card+#",
    "\x1b[33m#\x1b[39m \x1b[1;31m#",
  ];
  for (const place of [...places, "# and #", "1.50 #,#"]) {
    expect(scrub(place.replaceAll("#", card))).toBe(place);
  }
});

test("a security code does not hide the card before it", () => {
  expect(scrub("4242 4242 4242 4242 123")).toBe("# 123");
  expect(scrub("3782 822463 10005 1234 12")).toBe("# 1234 12");
});

test.each([
  ["a wrong checksum", "4242424242424241"],
  ["no issuer's number", "9999999999999995 1000000000000008"],
  ["times", "1767323045672 1767323045678004 20260102030405 2026-01-02 03:04:05.678"],
  ["a UUID of digits", "42424242-4242-4242-4242-424242424242"],
  ["a trace", "00-4242424242424242abcdef0123456789-b4242424242424242-01"],
  ["a longer number", "42424242424242424242"],
  ["what an ellipsis follows", "Loading orders for 2027-01-04… Waiting 3600000…"],
  ["a phone number", "+4915163806289 tel:+4915163806289 ?to=%2B4915163806289"],
  ["a barcode", "4010142866248"],
  ["a list of fractions", "4242.4242 4242.4242"],
  ["a fraction", "0.4242424242424242"],
  ["an order", "402-4242424-242424 ORD4242424242424242"],
  ["a frame", "at pay (https://shop.test/main.js:42424242:42424242)"],
])("%s stays", (_, text) => {
  expect(scrub(text)).toBe(text);
});

test("no UUID is taken for a card", () => {
  const text = Array.from({ length: 5000 }, () => randomUUID().replace(/[a-f]/g, "4")).join("\n");
  expect(scrub(text)).toBe(text);
});

test.each([
  ["to ada.l+shop@mail.example.co.uk.", "to #."],
  ["email='o'brien@example.com', <zoë@bücher.example>", "email='#', <#>"],
  ["/users/ada%2Bx%40example.com/cart", "/users/#/cart"],
  ["pay@https://a.test/a.js:1:2 pay@main.min.js:1:2 react@19.1.0 @acme/shop@1.0.0"],
  ["shop@2.4.1-beta.rc web@2027.01.04.abcdef api@v1.2.final"],
  ["ada@163.com", "#"],
])("emails in %s", (text, expected = text) => {
  expect(scrub(text, ["emails"])).toBe(expected);
  expect(scrub(text)).toBe(text);
});

test.each([/tok_\w+/, /tok_\w+/g, /tok_\w+/y, /TOK_\w+/i, /(tok_\w+)?/])("%s finds all", (rule) => {
  const { text } = createScrubber([rule]);
  for (let round = 0; round < 2; round++) {
    expect(text("a tok_1 b tok_2")).toBe("a [redacted] b [redacted]");
  }
  expect(rule.lastIndex).toBe(0);
});

test("matches that overlap are all gone", () => {
  expect(scrub("4242 4242 4242 4242 cvc 123", [/\d+ cvc \d+/])).toBe("#");
  expect(scrub("4242424242424242@example.com", ["emails"])).toBe("#");
});

// With time that grew as the square of the length, each would outlast the test's limit.
test.each(["a", "4", "4242 ", "a.", "a@", "a@a.", "a'", "%40", "1."])(
  "a megabyte of %j is read through",
  (piece) => {
    const text = `@ ${piece.repeat(1e6 / piece.length)}! ada@example.com`;
    expect(scrub(text, ["emails"]).slice(-3)).toBe("! #");
  },
);

test("a rule that is not known is refused", () => {
  expect(() => createScrubber(["email"])).toThrow('"emails", "cards" and RegExps, not "email"');
  expect(() => createScrubber("emails")).toThrow("must be a list");
});

test("a record keeps its shape, and is copied only where it changes", () => {
  const scrubber = createScrubber(["emails", /message|info/]);
  const clean = { list: [1, "a"], time: 1767323045672, trace_id: "4242424242424242" };
  const record = sampleRecord({
    spanId: "4242424242424242",
    error: { type: "Error", message: "no" },
    tags: { clean },
  });
  expect(scrubRecord(record, scrubber)).toBe(record);

  const value = Object.freeze({ "a@example.com": 1, "b@example.com": [4242424242424242] });
  const scrubbed = scrubRecord({ ...record, value }, scrubber);
  expect(scrubbed).toEqual({
    ...record,
    value: { "[redacted]": 1, "[redacted] 2": ["[redacted]"] },
  });
  expect(scrubbed.tags).toBe(record.tags);
});

test("users who are named by their addresses stay apart", () => {
  const scrubber = createScrubber(["emails"]);
  const named = (user) => scrubRecord(sampleRecord({ tags: { user } }), scrubber).tags.user;
  const ada = named("ada@example.com");
  expect(ada).toMatch(/^\[redacted \w+\]$/);
  expect([named("ada@example.com"), named(ada)]).toEqual([ada, ada]);
  expect(named("bob@example.com")).not.toBe(ada);
});
