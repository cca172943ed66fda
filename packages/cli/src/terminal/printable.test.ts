import { expect, test } from "vitest";
import { printable, printableLines } from "./printable.js";

test("terminal codes, line breaks and reordering marks become visible text", () => {
  expect(printable("a\x1b[2J\x9b1m\r\nb\u202e\tü😀")).toBe(
    "a\\u001b[2J\\u009b1m\\r\\nb\\u202e\tü😀",
  );
});

test("JSON keeps its value", () => {
  const value = { "k\x7f": "\x9b\u2028\\\u202e" };
  expect(JSON.parse(printable(JSON.stringify(value)))).toEqual(value);
});

test("printableLines keeps line breaks, but not a bare carriage return", () => {
  expect(printableLines("a\r\nb\rc\n")).toBe("a\nb\\rc\n");
});
