import { inspect } from "node:util";
import { expect, it } from "vitest";
import { decodeValue } from "./decode.js";
import { encodeValue } from "./encode.js";

const self = { $: "ref", value: 0 };
const point = { $: "instance", name: "Point", value: { x: 1 } };
const failure = { $: "Error", name: "Failure", hidden: { message: "no" }, value: { code: 7 } };
const money = { $: "custom", name: "Money", value: 5 };

it.each([
  point,
  failure,
  money,
  { $: "Future", value: [1] },
  { $: "graph", value: [{ ...point, value: { self } }] },
  { $: "graph", value: [{ ...failure, value: { self } }] },
  { $: "graph", value: [{ self, price: { $: "ref", value: 1 } }, money] },
])("%j is stored again as it was, with no class registered", (stored) => {
  expect(encodeValue(decodeValue(stored))).toEqual(stored);
});

it("a value of an unregistered class shows its name and content", () => {
  expect(inspect(decodeValue(point))).toBe("Point { x: 1 }");
  expect(inspect(decodeValue(money))).toMatch(/name: 'Money', value: 5/);
  expect(decodeValue(failure)).toBeInstanceOf(Error);
});

it("a change to a copy of one is stored", () => {
  expect(encodeValue(Object.assign(decodeValue(point), { x: 2 })).value).toEqual({ x: 2 });
});
