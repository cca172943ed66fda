import { expect, test } from "vitest";
import { parseStack, spellFrame } from "./stack.js";

const url = "https://shop.example:8443/@fs/a.js";

test.each([
  [`    at async Till.pay (${url}:1:2)`, `Till.pay (${url}:1:2)`],
  [`    at async ${url}:1:2`, `${url}:1:2`],
  [`    at new Till (${url}?v=(1):1:2)`, `new Till (${url}?v=(1):1:2)`],
  ["    at pay (C:\\Program Files (x86)\\a.js:1:2)", "pay (C:\\Program Files (x86)\\a.js:1:2)"],
  [`async*pay@${url}:1:2`, `pay (${url}:1:2)`],
  [`global code@${url}:1:2`, `global code (${url}:1:2)`],
  [`${url}:1:2`, `${url}:1:2`],
  [`    at eval (eval at pay (${url}:1:2), <anonymous>:1:1)`, undefined],
  [`@${url} line 2 > eval:1:1`, undefined],
  ["map@[native code]", undefined],
])("the line %j is the frame %j", (line, frame) => {
  expect(parseStack(`${line}\r\n`, "").map(spellFrame)[0]).toBe(frame);
});

test("a message that imitates a frame is not one", () => {
  const message = `no\n    at forged (${url}:9:9)`;
  const frames = parseStack(`Error: ${message}\n    at pay (${url}:1:2)`, message);
  expect(frames.map((frame) => frame.function)).toEqual(["pay"]);
});
