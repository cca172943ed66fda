import fc from "fast-check";
import { expect, test } from "vitest";
import { fitJson } from "./fit.js";

test("any record is cut to fit, and its small fields stay whole", () => {
  const long = fc.string({ unit: "binary", maxLength: 3000, size: "max" });
  const property = fc.property(fc.jsonValue({ depthSize: "large" }), long, (value, message) => {
    const text = fitJson(
      { level: "info", message, value: [value, Array(500).fill(message)] },
      2000,
    );
    expect(Buffer.byteLength(text)).toBeLessThanOrEqual(2000);
    expect(JSON.parse(text).level).toBe("info");
  });
  fc.assert(property, { seed: 5, numRuns: 15 });
});

test("what fits is unchanged", () => {
  expect(fitJson({ a: ["é".repeat(100)] }, 210)).toBe(`{"a":["${"é".repeat(100)}"]}`);
});
