// The stacks here were recorded from real browsers, by recording/record.ts.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { shopFolder } from "./build-shop.mjs";
import { recorded, recordOf, startCollector, writeFiles } from "./setup.mjs";

const { visits, maps } = recorded;
const faults = Object.keys(visits[0].errors);
const source = readFileSync(join(shopFolder, "cart.js"), "utf8").split("\n");

/** Sends every visit's faults, and gives the faults that each group came to hold. */
async function groupAll(ordered, options) {
  const collector = startCollector(options);
  const members = new Map();
  for (const [number, visit] of ordered.entries()) {
    for (const fault of faults) {
      await collector.send(recordOf(visit, fault, 7000 + number));
      const { group } = collector.memory.records.at(-1).tags.client;
      members.set(group, new Set(members.get(group)).add(fault));
    }
  }
  return [...members.values()].map((names) => [...names].join(" and "));
}

describe.each(visits)("a stack of $browser in release $release", (visit) => {
  test.each([
    ["order", "findOrder", "throw new Error(`Order ${number} not found`);"],
    ["iteration", "countItems", "for (const item of cart.items) count += item.count;"],
    ["method", "charge", "const receipt = card.provider.charge(12);"],
    ["json", "readCoupon", "const coupon = JSON.parse(text);"],
    ["cause", "pay", "throw new Error(`Payment ${number} failed`, { cause });"],
  ])("%s has its file, line, function and source", async (fault, name, code) => {
    const collector = startCollector({ sourceMaps: writeFiles(maps) });
    await collector.send(recordOf(visit, fault));
    const [{ id }] = await collector.groups();
    const [frame] = (await collector.group(id)).samples[0].errors[0].frames;

    const linesAdded = visit.release === "1.1.0" ? 5 : 0;
    const line = source.findIndex((text) => text.trim() === code) + 1 + linesAdded;
    expect(frame).toMatchObject({ function: name, code });
    expect(frame.place).toMatch(new RegExp(`^shop/cart.js:${line}:\\d+$`));
    expect(collector.memory.records[0].error.stack).toContain(`at ${name} (${frame.place})`);
  });

  // A minifier joins statements, and engines point at different parts of the result.
  test.each([
    ["total", "totalOf"],
    ["chain", "customerName"],
    ["destructuring", "firstLine"],
    ["recursion", "depthOf"],
  ])("%s has its function", async (fault, name) => {
    const collector = startCollector({ sourceMaps: writeFiles(maps) });
    await collector.send(recordOf(visit, fault));
    expect((await collector.groups())[0].place).toContain(`${name} (shop/cart.js:`);
  });
});

describe.each(visits.map((visit, index) => ({ ...visit, index })))(
  "when $browser in release $release meets them first",
  ({ index }) => {
    const ordered = [...visits.slice(index), ...visits.slice(0, index)];

    test("each fault is one group, and no group holds two", async () => {
      expect(await groupAll(ordered, { sourceMaps: writeFiles(maps) })).toEqual(faults);
    });

    test("without maps, errors that the app words itself are still one group each", async () => {
      const groups = await groupAll(ordered);
      const own = groups.filter((names) => /order|cause|address|card/.test(names));
      expect(own).toEqual(["order", "cause", "address and card"]);
    });
  },
);
