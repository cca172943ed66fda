import { expect, test } from "vitest";
import { sampleRecord } from "../../../../test/support/logging.mjs";
import { consoleHandler } from "../handlers/web-console.js";
import { memoryHandler, textFormatter } from "../index.js";

const record = sampleRecord({
  value: [1, "a"],
  tags: { user: { id: 7 }, größe: "L", name: "tag" },
});

const formats = [
  [undefined, "[info | app]: hello"],
  ["$timestamp: $level: $name: $message", "2026-01-02T03:04:05.678Z: info: app: hello"],
  ["{date} ${levelnum} {hostname}[{pid}] $msg.", "2026-01-02T03:04:05Z 20 web1[7] hello."],
  ["{value} {user} {user.id} $größe {tags.name}", '[1,"a"] {"id":7} 7 L tag'],
  ["<{missing}{topic}>", "<>"],
  ["${1 + 1} {} $5 {level + 1}", "${1 + 1} {} $5 {level + 1}"],
];

test.each(formats)("the format %j gives %j", (format, line) => {
  expect(textFormatter(format)(record)).toBe(line);
});

test.each(formats)("the browser's console fills %j alike", (format, line) => {
  const { info } = console;
  let text;
  console.info = (first) => (text = first);
  consoleHandler({ format }).handle(record);
  console.info = info;
  expect(text).toBe(line);
});

test("text that imitates log syntax stays the text of one record", () => {
  const message = "a\n[error | app]: forged {level} $name $& \x1b[2J\u202e";
  expect(textFormatter()(sampleRecord({ message }))).toBe(
    String.raw`[info | app]: a\n[error | app]: forged {level} $name $& \u001b[2J\u202e`,
  );
});

test("only a format that names the call site asks for a stack", () => {
  const asks = (format) => textFormatter(format).needsStack;
  expect(["$topic", "{lookup.line}", "{stacktrace}"].map(asks)).toEqual([true, true, true]);
  expect(["topic: {msg}", "{topics}"].map(asks)).toEqual([false, false]);
});

test("a template given as a formatter is refused", () => {
  expect(() => memoryHandler({ formatter: "{msg}" })).toThrow("To give a template, use format.");
});
