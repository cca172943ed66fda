import { expect, test } from "vitest";
import { createLineDecoder, maxLineLength } from "./line-decoder.js";

function decode(bytes, size = bytes.length) {
  const decoder = createLineDecoder();
  const lines = [];
  for (let start = 0; start < bytes.length; start += size) {
    lines.push(...decoder.push(bytes.subarray(start, start + size)));
  }
  return [...lines, ...decoder.end()];
}

const lines = ["one é", "", "two 😀 \u0a0d", "three"];
const encodings = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
};

test.each(Object.keys(encodings))("%s gives the same lines however it is marked or cut", (name) => {
  for (const mark of ["", "\ufeff"]) {
    for (const lineBreak of ["\n", "\r\n", "\r"]) {
      for (const ending of ["", lineBreak]) {
        const bytes = encodings[name](mark + lines.join(lineBreak) + ending);
        for (const size of [1, 2, 3, 7, 1000]) expect(decode(bytes, size)).toEqual(lines);
      }
    }
  }
});

test("a file of one byte, or of none, is read", () => {
  expect(decode(Buffer.from("x"))).toEqual(["x"]);
  expect(decode(Buffer.alloc(0))).toEqual([]);
});

test("marks from joined files and NULs from a truncation are dropped", () => {
  expect(decode(Buffer.from("\0\0\0a\n\ufeffb\n"))).toEqual(["a", "b"]);
});

test("a line past the limit is cut, and the next is whole", () => {
  const bytes = Buffer.concat([Buffer.alloc(maxLineLength + 1, "x"), Buffer.from("y\nnext\n")]);
  expect(decode(bytes, 65_536)).toEqual([`${"x".repeat(1000)}… [cut]`, "next"]);
});
