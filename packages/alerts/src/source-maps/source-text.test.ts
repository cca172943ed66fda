import { expect, test } from "vitest";
import { functionAt } from "./source-text.js";

test.each([
  ["pay", "export async function pay(cart) {\n  if (cart) {\n    ^charge();\n  }\n}"],
  ["pay", "function ^pay({ card }) {\n}"],
  ["pay", "const pay = async (cart: Cart): Promise<void> => {\n  ^charge();\n};"],
  ["pay", "const pay = (cart) => ^charge(cart);"],
  ["pay", "class Till {\n  private async pay<T>(cart: T): Promise<T> {\n    ^charge();\n  }\n}"],
  ["#pay", "class Till {\n  #pay() {\n    ^charge();\n  }\n}"],
  ["pay", "const till = {\n  pay: function () {\n    ^charge();\n  },\n};"],
  ["pay", "function Cart() {\n  const pay = useCallback(() => {\n    ^charge();\n  }, []);\n}"],
  ["pay", "function pay(cart) {\n  cart.forEach((item) => {\n    ^charge(item);\n  });\n}"],
  ["pay", "function pay() {\n  function other() {}\n  // function note() {\n  ^charge();\n}"],
  ["Cart", "export function Cart({\n  items,\n}: Props) {\n  return <p>{^items.length}</p>;\n}"],
  ["Cart", "const Cart = ({\n\titems,\n}: Props) => {\n\t^charge();\n};"],
  ["zählen", "function zählen()\n{\n  ^charge();\n}"],
  ["", "function other() {\n  charge();\n}\n^charge();"],
  ["", "^charge(function later() {});"],
])("%j is the function at the mark in %j", (name, marked) => {
  const lines = marked.split("\n");
  const line = lines.findIndex((text) => text.includes("^"));
  const column = lines[line].indexOf("^");
  expect(functionAt(marked.replace("^", "").split("\n"), line, column)).toBe(name);
});
