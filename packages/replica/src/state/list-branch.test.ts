import { expect, it } from "vitest";
import { seededRandom } from "../../../../test/support/random.mjs";
import { applyOperation } from "./apply.js";
import { reapply, revert } from "./changes.js";
import { shiftPaths } from "./shift-path.js";
import { Tree } from "./tree.js";

const path = ["list"];
const seeds = Array.from({ length: process.env.DAYBOOK_LONG ? 200 : 6 }, (_, seed) => seed);

function treeOf(model) {
  return new Tree({
    value: { list: model.map(({ value }) => ({ value })) },
    lists: [[path, model.map(({ id }) => id)]],
  });
}

/**
 * Makes a random operation on a plain array, by the rules of the format, and returns it with the
 * item that its path goes through. Half of its indexes are stale, and some ids are given twice.
 */
function operate(model, random, newId) {
  const hint = (index) => (random.chance(0.5) ? index : random.below(model.length));
  const find = (id, likely) =>
    model[likely]?.id === id ? likely : model.findLastIndex((item) => item.id === id);
  const chosen = random.below(model.length);
  const { id } = model[chosen];
  const likely = hint(chosen);
  const index = find(id, likely);
  const item = model[index];
  switch (random.pick(["move", "move", "set", "delete", "splice"])) {
    case "move": {
      const after = random.pick(model).id;
      const to = random.below(model.length);
      const neighbour = find(after, to > likely ? to : to - 1);
      model.splice(neighbour < index ? neighbour + 1 : neighbour, 0, ...model.splice(index, 1));
      return [{ op: "move", path, item: id, from: likely, to, after }];
    }
    case "set":
      item.value = random.below(1000);
      return [{ op: "set", path: ["list", likely, "value"], items: [id], value: item.value }, item];
    case "delete":
      model.splice(index, 1);
      return [{ op: "delete", path: ["list", likely], items: [id] }, item];
    default: {
      const length = () => random.below(random.chance(0.04) ? model.length / 3 : 3);
      const added = Array.from({ length: length() + 1 }, () => ({
        id: random.chance(0.02) ? random.pick(model).id : newId(),
        value: random.below(1000),
      }));
      const removes = model.splice(index, length() + 1, ...added).map((each) => each.id);
      const value = added.map((each) => ({ value: each.value }));
      return [{ op: "splice", path, start: likely, removes, value, ids: added.map((a) => a.id) }];
    }
  }
}

function play(seed, length, count) {
  const random = seededRandom(seed);
  let lastId = 2 ** 40;
  const newId = () => ++lastId;
  const model = Array.from({ length }, (_, value) => ({ id: newId(), value }));
  const first = { model: [...model], snapshot: treeOf(model).capture() };
  const tree = treeOf(model);
  const steps = Array.from({ length: count }, () => {
    if (random.chance(0.002)) expect(tree.read(path)).toEqual(treeOf(model).read(path));
    const [operation, item] = operate(model, random, newId);
    const place = operation.items && tree.locate(operation);
    return { place, item, change: applyOperation(tree, operation) };
  });
  return { tree, model, first, steps, changes: steps.map(({ change }) => change) };
}

it.each(seeds)("a long array takes operations as a plain one does (seed %i)", (seed) => {
  const { tree, model, first, changes } = play(seed, 3000, 1500);
  revert(changes);
  expect(tree.capture()).toEqual(first.snapshot);
  reapply(changes);
  expect(model.map((_, index) => tree.read(["list", index, "value"]))).toEqual(
    model.map(({ value }) => value),
  );
  expect(tree.capture()).toEqual(treeOf(model).capture());
  expect(tree.read(path)).toEqual(treeOf(model).read(path));
});

it.each(seeds)("an item's path is followed across an entry (seed %i)", (seed) => {
  const { model, first, steps, changes } = play(seed, 600, 300);
  const places = steps.map(({ place }) => place);
  const indexesIn = (items) => steps.map(({ item }) => items.indexOf(item));
  const shifted = (moment) => shiftPaths(places, changes, moment).map((each) => each?.[1] ?? -1);
  expect(shifted("before")).toEqual(indexesIn(first.model));
  expect(shifted("after")).toEqual(indexesIn(model));
});

it("a long array can be emptied item by item, and filled again", () => {
  const model = Array.from({ length: 2000 }, (_, value) => ({ id: value + 1, value }));
  const tree = treeOf(model);
  const changes = model.map(({ id }) =>
    applyOperation(tree, { op: "delete", path: ["list", 7], items: [id] }),
  );
  expect(tree.read(["list", 0])).toBeUndefined();
  revert(changes);
  expect(tree.capture()).toEqual(treeOf(model).capture());
});
