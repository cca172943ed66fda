import { describe, expect, it } from "vitest";
import { planConnections, planForProcess } from "./plan.js";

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

describe("tabs that share a copy", () => {
  const target = (key, copy, sharing = "user") => ({ key, copy, name: "dict", sharing });
  const tabsOf = (...targets) => targets.map((each, id) => ({ id: `${id}`, targets: [each] }));
  const keysIn = (plan) => plan.map(({ targets }) => targets.map(({ key }) => key));

  it.each(["user", "poll"])("are asked about once, with the sharing %s", (sharing) => {
    const tabs = tabsOf(target("a", "one", sharing), target("b", "one", sharing));
    expect(keysIn(planConnections(tabs, 2))).toEqual([["a"]]);
    tabs[0].isHidden = true;
    tabs[1].isHidden = false;
    expect(keysIn(planConnections(tabs, 2))).toEqual([["b"]]);
  });

  it("stand in for no other copy, and for no target that names none", () => {
    const tabs = tabsOf(target("a", "one"), target("b", "two"), target("c"), target("d"));
    expect(keysIn(planConnections(tabs, 2))).toEqual([["a", "b", "c", "d"]]);
  });
});
