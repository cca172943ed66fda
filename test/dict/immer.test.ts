import { produce } from "immer";
import { expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";

it("runs an immer reducer on update's copy, and logs only what that changed", async () => {
  const cart = { count: 1, coupon: { code: "TEA" }, lines: [{ n: 1 }, { n: 2 }] };
  const dict = await openTestDict({ initial: { shop: { cart } } });
  const addLine = produce((draft) => {
    draft.count++;
    draft.lines.push({ n: 3 });
  });
  dict.update("shop", (shop) => void (shop.cart = addLine(shop.cart)));
  expect(dict.get(["shop", "cart"])).toEqual(addLine(cart));
  const { operations } = (await dict.history()).at(-1);
  expect(operations.map(({ op, path }) => `${op} ${path.at(-1)}`)).toEqual([
    "set count",
    "push lines",
  ]);
});
