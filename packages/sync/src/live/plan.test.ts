import { expect, it } from "vitest";
import { planForProcess } from "./plan.js";

it("gives a process short lists, with the copies of a dict on one connection", () => {
  const wishes = Array.from({ length: 250 }, (_, index) => ({
    key: `key${index}`,
    name: `dict${index % 125}`,
    sharing: "own",
    credentials: "same",
  }));
  const plan = planForProcess(wishes);
  const names = plan.map(({ wishes }) => new Set(wishes.map(({ name }) => name)));
  expect(plan.map(({ wishes }) => wishes.length)).toEqual([100, 100, 50]);
  expect(names.map(({ size }) => size)).toEqual([50, 50, 25]);
});
