import { expect, it } from "vitest";
import { planForProcess } from "./plan.js";

it("gives a process short lists, with the copies of a dict on one connection", () => {
  const targets = Array.from({ length: 250 }, (_, index) => ({
    key: `key${index}`,
    name: `dict${index % 125}`,
    sharing: "own",
    credentials: "same",
  }));
  const plan = planForProcess(targets);
  const names = plan.map(({ targets }) => new Set(targets.map(({ name }) => name)));
  expect(plan.map(({ targets }) => targets.length)).toEqual([100, 100, 50]);
  expect(names.map(({ size }) => size)).toEqual([50, 50, 25]);
});
