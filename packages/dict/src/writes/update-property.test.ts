// Whatever a function does to `update`'s copy, it sees and leaves what it would with a plain one.
import { memoryStorage } from "@daybook/storage";
import fc from "fast-check";
import { expect, it } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";

const start = () => ({
  tasks: [{ id: 1, tags: ["a", "a", "b"] }, { id: 2 }, { n: 1 }, { n: 1 }, { _id: 3, at: [] }],
  numbers: [3, 1, 3, undefined, NaN, 0],
  byKey: { a: { n: 1 }, $b: [[1], [1]], c: "text", due: new Date(5) },
  map: new Map([
    ["a", { n: 1 }],
    [1, [2]],
    ["c", 3],
  ]),
  set: new Set([1, "a", { n: 1 }, 2]),
});

const isObject = (value) => typeof value === "object" && value !== null;
const childrenOf = (value) => [
  ...(value.values?.() ??
    Object.keys(value)
      .sort()
      .map((key) => value[key])),
];
const keyOf = (number) => ["a", "$b", "c", "n", "id", "tags"][number % 6];

/** A value and each object in it, depth first. */
function objectsIn(value) {
  return isObject(value) ? [value, ...childrenOf(value).flatMap(objectsIn)] : [];
}

/** Text that tells values apart. Only an object's order of keys does not count. */
function show(value) {
  if (!isObject(value)) return `${typeof value} ${value}`;
  if (value instanceof Date) return `Date ${+value}`;
  const parts = value[Symbol.iterator] ? [...value] : Object.entries(value);
  const shown = parts.map(show);
  return `${value.constructor.name}(${value[Symbol.iterator] ? shown : shown.sort()})`;
}

const byText = (left, right) => Number(show(left) > show(right)) - Number(show(left) < show(right));

const fresh = [
  (n) => n % 4,
  (n) => "abc"[n % 3],
  () => undefined,
  () => null,
  (n) => ({ n: n % 2 }),
  (n) => ({ id: n % 4, tags: ["a"] }),
  (n) => [n % 2, 1],
  (n) => new Date(n),
  (n) => new Map([["a", n]]),
  (n) => new Set([n % 3]),
  () => [],
  () => ({}),
  () => new Map(),
  () => new Set(),
];

/** New values that are made from one that is there, as reducers make them. */
function revise(value, n, extra) {
  if (Array.isArray(value)) {
    const spread = (item) => (item?.constructor === Object ? { ...item, n } : item);
    return [
      () => value.filter((_, index) => (index + n) % 3),
      () => [extra, ...value.slice(1)],
      () => value.map(spread),
      () => value.toSorted(byText),
      () => value.concat([extra]),
    ][n % 5]();
  }
  if (value instanceof Map) return new Map([...value].toSpliced(n % 3, n % 2, [keyOf(n), extra]));
  if (value instanceof Set) return new Set([...value].toSpliced(n % 3, n % 2, n % 4));
  return value?.constructor === Object ? { ...value, [keyOf(n)]: extra } : extra;
}

/** Each takes its target, a value to put there, and two numbers. */
const edits = {
  Array: [
    (list, value) => list.push(value),
    (list, value) => list.unshift(value),
    (list) => list.pop(),
    (list) => list.shift(),
    (list) => list.reverse(),
    (list) => list.sort(byText),
    (list) => list.every((item) => !isObject(item)) && list.sort(),
    (list, value, n, m) => list.splice(n - 3, m % 3, value),
    (list, _, n, m) => list.splice(n % 4, m % 3),
    (list, _, n) => list.splice(n - 3),
    (list, _, n, m) => list.splice(m % 4, 0, ...list.splice(n % 4, 1)),
    (list, value, n, m) => list.fill(value, n % 4, m % 4),
    (list, _, n, m) => list.copyWithin(n % 4, m % 4),
    (list, value, n) => (list[n % (list.length + 1)] = value),
    (list, value, n, m) => n < list.length && (list[n] = revise(list[n], m, value)),
    (list, _, n, m) => n < m && m < list.length && ([list[n], list[m]] = [list[m], list[n]]),
    (list, _, n) => (list.length = Math.min(list.length, n)),
    (list, value) => ((list.length += 2), list.fill(value, -2)),
    (list, value, n) => n < list.length && delete list[n] && [n in list, (list[n] = value)],
    (list, value, n) => [list.indexOf(value), list.lastIndexOf(list[n]), list.includes(value, n)],
  ],
  Object: [
    (object, value, n) => (object[keyOf(n)] = value),
    (object, value, n) => (object[keyOf(n)] ??= value),
    (object, _, n) => delete object[keyOf(n)],
    (object, value, n) => Object.assign(object, { [keyOf(n)]: value }),
    (object, value, n, m) => {
      const keys = Object.keys(object).sort();
      const key = keys[n % keys.length] ?? "a";
      object[key] = revise(object[key], m, value);
    },
    (object, _, n, m) => ((object[keyOf(n)] = object[keyOf(m)]), delete object[keyOf(m)]),
    (object, _, n) => [keyOf(n) in object, Object.hasOwn(object, keyOf(n))],
  ],
  Map: [
    (map, value, n) => map.set(keyOf(n), value),
    (map, value, n, m) => map.set(keyOf(n), revise(map.get(keyOf(n)), m, value)),
    (map, _, n) => [map.delete(keyOf(n)), map.size, map.has(1)],
    (map, _, n) => ((value) => map.delete(keyOf(n)) && map.set(keyOf(n), value))(map.get(keyOf(n))),
    (map) => map.forEach((_, key) => typeof key === "string" && map.delete(key)),
    (map) => map.clear(),
  ],
  Set: [
    (set, value) => [set.add(value), set.size],
    (set, value) => [set.has(value), set.delete(value)],
    (set, _, n) => [set.delete([...set][n % 4]), set.size],
    (set, _, n) => ((member) => set.delete(member) && set.add(member))([...set][n % 4]),
    (set) => set.clear(),
  ],
  Date: [(date, _, n) => date.setTime(n)],
};

/** Runs the steps, and gives what each returned. */
function run(root, steps) {
  // Those that have been taken out stay here, to be edited and put back.
  const known = new Set();
  return steps.map(([where, edit, what, n, m]) => {
    for (const object of objectsIn(root)) known.add(object);
    const objects = [...known];
    const target = objects[where % objects.length];
    const alias = objects[what % objects.length];
    const inside = objectsIn(alias);
    const isAliased = what % 3 === 0 && !inside.includes(target) && inside.length < 8;
    const choices = edits[target.constructor.name];
    const value = isAliased ? alias : fresh[what % fresh.length](n);
    return show(choices[edit % choices.length](target, value, n, m));
  });
}

/** As it is stored: an object that is in two places becomes two. */
function unshare(value) {
  if (!isObject(value) || value instanceof Date) return structuredClone(value);
  if (value[Symbol.iterator]) {
    const parts = [...value].map(unshare);
    return Array.isArray(value) ? parts : new value.constructor(parts);
  }
  const entries = Object.entries(value).map(([key, part]) => [key, unshare(part)]);
  return Object.fromEntries(entries);
}

it("ends, replays and is undone as the same function on plain values", async () => {
  const any = fc.noBias(fc.nat(9999));
  const step = fc.tuple(any, any, any, fc.nat(6), fc.nat(6));
  const updates = fc.array(fc.array(step, { maxLength: 12, size: "max" }), { maxLength: 3 });
  const property = fc.asyncProperty(updates, async (recipes) => {
    const storage = memoryStorage();
    const dict = await openTestDict({ storage });
    dict.transact(() => dict.set("root", start()), { undo: false });
    for (const steps of recipes) {
      const plain = unshare(dict.get("root"));
      const expected = run(plain, steps);
      dict.update("root", (copy) => void expect(run(copy, steps)).toEqual(expected));
      expect(show(dict.get("root"))).toBe(show(plain));
    }
    await dict.flush();
    const reopened = await openTestDict({ storage });
    expect(show(reopened.get("root"))).toBe(show(dict.get("root")));
    await reopened.close();
    while (dict.undo());
    expect(dict.get("root")).toEqual(start());
    await dict.close();
  });
  await fc.assert(property, { seed: 1, numRuns: process.env.DAYBOOK_LONG ? 10_000 : 500 });
});
