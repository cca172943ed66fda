import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { remember, sampleRecord } from "../../../../test/support/logging.mjs";
import { jsonFormatter, memoryHandler, recordFromLine } from "../index.js";

const head =
  '{"timestamp":"2026-01-02T03:04:05.678Z","level":"info","name":"app","pid":7,"hostname":"web1"';

describe("jsonFormatter", () => {
  test("writes the fields in order, and tags where they shadow none", () => {
    const record = sampleRecord({ topic: "t", value: [1], tags: { level: "x", message: "y" } });
    expect(jsonFormatter()(record)).toBe(
      `${head},"message":"hello","topic":"t","value":[1],"tags":{"level":"x","message":"y"}}`,
    );
  });

  test("writes an added level's number", () => {
    const line = jsonFormatter()(sampleRecord({ level: "audit", levelnum: 45 }));
    expect(line).toContain('"level":"audit","levelnum":45,');
  });

  test("escapes line breaks, terminal codes and half a surrogate pair, and no other text", () => {
    const message = 'a\n"\\\r\x1b[2J\x9b\u2028\ud800 é😀';
    expect(jsonFormatter()(sampleRecord({ message }))).toBe(
      String.raw`${head},"message":"a\n\"\\\r\u001b[2J\u009b\u2028\ud800 é😀","tags":{}}`,
    );
  });

  test("gives back any series of records, however their parts repeat", () => {
    const text = fc.oneof(
      fc.string(),
      fc.string({ unit: "binary" }),
      fc.constant('\n"\\'.repeat(900)),
    );
    const data = fc.oneof(fc.jsonValue(), fc.integer(), fc.maxSafeInteger(), text);
    const records = fc.record({
      timestamp: fc.constantFrom(new Date(0), new Date(1)),
      name: fc.constantFrom("app", "app", "app", 'é"'),
      pid: fc.constantFrom(7, 7, 7, 8),
      message: text,
      value: fc.option(data, { nil: undefined }),
      tags: fc.oneof(fc.constant({ id: 1 }), fc.constant({ id: 2 }), fc.dictionary(text, data)),
    });
    const format = jsonFormatter();
    const property = fc.property(fc.array(fc.tuple(records, fc.nat(3))), (series) => {
      for (const [fields, repeats] of series) {
        const record = sampleRecord(fields);
        const expected = { ...JSON.parse(JSON.stringify(record)), timestamp: record.timestamp };
        for (let count = 0; count <= repeats; count++) {
          expect(recordFromLine(format(record))).toEqual(expected);
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test("escapes every ASCII character as JSON.stringify does, wherever it stands in a long text", () => {
    const format = jsonFormatter();
    for (let code = 0; code < 127; code++) {
      for (const at of [0, 1, 2, 3, 60, 61, 62]) {
        const message = "~".repeat(at) + String.fromCharCode(code) + " ".repeat(62 - at);
        expect(format(sampleRecord({ message }))).toContain(
          `"message":${JSON.stringify(message)},`,
        );
      }
    }
    expect(format(sampleRecord({ message: "\x7f".repeat(64) }))).not.toContain("\x7f");
  });

  test("writes the stack only when asked", () => {
    const { log } = remember();
    const plain = memoryHandler({ formatter: jsonFormatter() });
    const full = memoryHandler({ formatter: jsonFormatter({ stack: true }) });
    log.configure({ handlers: [plain, full] });
    log.info("x");
    expect(JSON.parse(plain.lines[0])).not.toHaveProperty("stacktrace");
    expect(JSON.parse(full.lines[0]).lookup.file).toMatch(/json\.test\.ts$/);
  });

  test("may be called again by a lazy attribute", () => {
    const { log, last } = remember();
    const format = jsonFormatter();
    log.setRecord(() => ({ inner: () => JSON.parse(format(sampleRecord())).message }));
    log.info("outer");
    expect(JSON.parse(format(last()))).toMatchObject({ message: "outer", inner: "hello" });
  });

  test("refuses an unknown style", () => {
    expect(() => jsonFormatter({ style: "bunyan" })).toThrow('Unknown JSON style "bunyan"');
  });
});

describe("the pino style", () => {
  const format = (fields) => JSON.parse(jsonFormatter({ style: "pino" })(sampleRecord(fields)));

  test("has pino's names, and tags beside them unless one would shadow a field", () => {
    const error = { type: "Error", message: "bad" };
    expect(format({ error, tags: { id: 1, msg: "forged", level: 60 } })).toEqual({
      level: 30,
      time: 1767323045678,
      pid: 7,
      hostname: "web1",
      name: "app",
      msg: "hello",
      err: error,
      id: 1,
      tags: { msg: "forged", level: 60 },
    });
  });

  test("maps each level to the nearest of pino's below it", () => {
    const numbers = [5, 10, 20, 30, 40, 45, 50, 60, 80].map(
      (levelnum) => format({ levelnum }).level,
    );
    expect(numbers).toEqual([10, 20, 30, 30, 40, 40, 50, 60, 60]);
  });
});
