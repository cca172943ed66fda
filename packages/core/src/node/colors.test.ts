import { expect, test } from "vitest";
import { remember } from "../../../../test/support/logging.mjs";
import { streamHandler } from "./index.js";

test.each([
  [true, "\x1b[33m[warn | app]: x\x1b[39m\n"],
  [{ warning: "blue" }, "\x1b[34m[warn | app]: x\x1b[39m\n"],
])("a stream takes the colours %j", (colors, expected) => {
  const lines = [];
  const stream = { write: (line) => lines.push(line) };
  remember({ handlers: [streamHandler(stream, { colors })] }).log.warn("x");
  expect(lines).toEqual([expected]);
});
