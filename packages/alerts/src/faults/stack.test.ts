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
  [`    at Till.pay(${url}:1:2)`, `Till.pay (${url}:1:2)`],
  [`    at pay (async ${url}:1:2)`, `pay (${url}:1:2)`],
  [`    at ./app/(shop)/page.js (${url}:1:2)`, `./app/(shop)/page.js (${url}:1:2)`],
  ["    at pay(https://a.example/(shop)/a.js:1:2)", "pay (https://a.example/(shop)/a.js:1:2)"],
  ["C:\\shop\\@acme\\a.js:1:2", "C:\\shop\\@acme\\a.js:1:2"],
  [`    at eval (eval at pay (${url}:1:2), <anonymous>:3:4)`, `eval (${url}:1:2)`],
  [`    at sum (eval at a (eval at b (${url}:1:2)), <anonymous>:3:4)`, `sum (${url}:1:2)`],
  [`    at eval at pay (${url}:1:2), <anonymous>:3:4`, `${url}:1:2`],
  [
    "    at eval (eval at <anonymous> (C:\\a (1)\\b.js:1:2), <anonymous>:3:4)",
    "eval (C:\\a (1)\\b.js:1:2)",
  ],
  [`sum@${url} line 2 > eval line 7 > Function:3:4`, `sum (${url}:2:0)`],
  ["    at eval (eval at pay (unknown source), <anonymous>:3:4)", undefined],
  ["map@[native code]", undefined],
])("the line %j is the frame %j", (line, frame) => {
  expect(parseStack(`${line}\r\n`, "").map(spellFrame)[0]).toBe(frame);
});

test("a message that imitates a frame is not one", () => {
  const message = `no\n    at forged (${url}:9:9)`;
  const frames = parseStack(`Error: ${message}\n    at pay (${url}:1:2)`, message);
  expect(frames.map((frame) => frame.function)).toEqual(["pay"]);
});

test.each([
  [
    "    at C:\\Program Files (x86)\\a.js:1:2",
    { function: "", file: "C:\\Program Files (x86)\\a.js" },
  ],
  [`    at pay (async ${url}:1:2)`, { function: "pay", isAsync: true, isForeign: false }],
  [`    at eval (eval at pay (${url}:1:2), <anonymous>:3:4)`, { isForeign: true }],
])("the line %j has %j", (line, facts) => {
  expect(parseStack(line, "")).toMatchObject([facts]);
});
