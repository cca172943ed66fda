import { expect, test } from "vitest";
import { linkTo, parseRoute } from "./route.js";

test.each([
  ["#", {}],
  ["#records", { isRecords: true }],
  ["#errors", { errors: "" }],
  ["#errors=0stlkeu", { errors: "0stlkeu" }],
  ["#dict=two%2Fnotes&at=7", { dict: "two/notes", at: 7 }],
  ["#errors&app=&environment=a%26b", { errors: "", app: "", environment: "a&b" }],
  [
    "#records&q=tags.a%3D%22%23+%2B%22&record=0&from=2026-03-01T12%3A00%3A00.000Z",
    { isRecords: true, q: 'tags.a="# +"', record: 0, from: Date.UTC(2026, 2, 1, 12) },
  ],
])("the address %s is read and written", (fragment, route) => {
  expect(parseRoute(fragment)).toEqual({ isRecords: false, ...route });
  expect(linkTo(parseRoute(fragment))).toBe(fragment);
});

test("parts of an address that mean nothing are left out", () => {
  expect(linkTo(parseRoute(`#records&from=soon&record=${"9".repeat(30)}&q=&x=1`))).toBe("#records");
});
