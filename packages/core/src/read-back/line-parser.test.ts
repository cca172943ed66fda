import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonFormatter } from "../formats/json.js";
import { textFormatter } from "../formats/text.js";
import { getNamespace } from "../loggers/namespace.js";
import { lineParser } from "./line-parser.js";

const base = {
  timestamp: new Date("2025-03-01T12:00:00.250Z"),
  level: "warn",
  levelnum: 40,
  name: "app.db",
  message: "slow",
  tags: {},
  hostname: "",
  pid: 0,
};
const journal = "$timestamp: $level: $name: $topic: $message";
const parse = (template, line) => lineParser({ template })(line);
const roundTrip = (formatter, record) => lineParser(formatter)(formatter(record));

const awkwardText = fc
  .array(fc.constantFrom(...':; ="[]{}\\\n\r\x1bntuv0é😀', ": ", "; v=", "; m=", "\\u003a"))
  .map((pieces) => pieces.join(""));
const awkwardData = fc.oneof(
  awkwardText,
  fc.array(awkwardText),
  fc.dictionary(awkwardText, awkwardText),
  fc.jsonValue().map((data) => JSON.parse(JSON.stringify(data))),
);

test.each([
  "$timestamp: $level: $name: t=$topic; m=$message; v=$value",
  "$timestamp: $level: $name: $topic: $value: $message",
  "{message} {value} {topic} {name} {level} {timestamp}",
  "{timestamp}:{value}:{level}:{name}:{msg}:{topic}",
  "[{level}] [{topic}] {value} {msg} ({name}) {timestamp}",
])("any name, topic, message and value come back from %s", (template) => {
  const fields = fc.record({
    name: awkwardText,
    topic: fc.option(awkwardText.filter(Boolean), { nil: undefined }),
    message: awkwardText,
    value: fc.option(awkwardData, { nil: undefined }),
  });
  const property = fc.property(fields, (chosen) => {
    const record = { ...base, ...chosen };
    expect(roundTrip(textFormatter(template), record)).toEqual(record);
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

test.each(["a: b: c", "one\ntwo\r\n", "[1,2]", ""])("the message %j stays that text", (message) => {
  expect(roundTrip(textFormatter(journal), { ...base, message }).message).toBe(message);
});

test("every field comes back with its type", () => {
  const record = {
    ...base,
    pid: 12,
    hostname: "web 1",
    error: { type: "Error", message: "a b" },
    lookup: { function: "save", file: "my [a].js", line: 7, column: 0 },
    tags: { id: "7", list: [1, "a b"] },
  };
  const template = "{timestamp} {pid} {hostname} {level} {name} {lookup} {msg} {error} {tags} {id}";
  expect(roundTrip(textFormatter(template), record)).toEqual(record);
});

test("a tag's field is data if it reads as JSON exactly, and otherwise text", () => {
  const line = '7 007 12345678901234567890 true {"a":"b c"} [oops  hello';
  expect(parse("{a} {b} {c} {d} {e} {f} {absent} {msg}", line).tags).toEqual({
    a: 7,
    b: "007",
    c: "12345678901234567890",
    d: true,
    e: { a: "b c" },
    f: "[oops",
  });
});

test("a line that Journal.jl wrote is read", () => {
  expect(parse(journal, "2025-03-01T23:00:00.250+11:00: WARN: app.db: f[a.jl:3]: slow")).toEqual({
    ...base,
    topic: "f[a.jl:3]",
  });
});

test("an added level has the number that the program gave it", () => {
  getNamespace("read-back").getLogger("a").addLevel("audit", 45);
  expect(parse("{level}: {msg}", "audit: paid")).toMatchObject({ level: "audit", levelnum: 45 });
});

test.each([
  [journal, "Error: ENOENT: no such file: open: x"],
  [journal, "2025-13-01T12:00:00.000Z: info: a: b: c"],
  [journal, "2025-03-01T12:00:00.000Z: info: cut sh"],
  ["{level}: {msg}", "Note: not a level"],
  ["{level}: {msg}", "constructor: not a level"],
  ["{msg} v={value}", "text v=not json"],
  [undefined, '{"hello":"world"}'],
  [undefined, '{"timestamp":"2025-03-01T12:00:00.000Z","level":"in'],
  [undefined, "null"],
])("with the format %s, %s is no record", (template, line) => {
  expect(parse(template, line)).toBeUndefined();
});

test("a format that cannot be taken apart says so", () => {
  expect(() => lineParser({ template: "{level}{msg}" })).toThrow("put a separator beside level");
  expect(() => lineParser({ template: "{level}\n{msg}" })).toThrow("one line only");
});

test.each(["daybook", "pino"])("JSON in the %s style comes back whole", (style) => {
  const record = {
    ...base,
    topic: "t",
    value: [1, null],
    error: { type: "TypeError", message: "bad", code: 7 },
    tags: { id: 7, level: "shadow", tags: ["x"] },
  };
  expect(roundTrip(jsonFormatter({ style }), record)).toEqual(record);
});

test.each([
  ['{"level":30,"time":1740830400250,"msg":"hi"}', "info"],
  ['{"level":35,"time":1740830400.25,"message":"hi"}', "info"],
  ['{"level":"FATAL","time":"2025-03-01T12:00:00.250Z","msg":"hi"}', "critical"],
])("pino's %s is read", (line, level) => {
  const { timestamp } = base;
  expect(lineParser({ style: "pino" })(line)).toMatchObject({ level, timestamp, message: "hi" });
});
