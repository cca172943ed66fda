// A dict against plain JavaScript that does the same to ordinary objects.
import { PathError } from "@daybook/replica/internal";
import { memoryStorage } from "@daybook/storage";
import fc from "fast-check";
import { expect, it } from "vitest";
import { openDictIn } from "../open-dict.js";

const settings = { seed: 1, numRuns: process.env.DAYBOOK_LONG ? 20_000 : 300 };

const key = fc.constantFrom("a", "b", "", "$", "__proto__", "prototype", "a.b");
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      fc.integer({ min: -3, max: 3 }),
      fc.double(),
      fc.string({ unit: "binary", maxLength: 5 }),
      fc.bigInt(),
      fc.date(),
      fc.float64Array({ maxLength: 2 }),
      fc.constantFrom(undefined, null, true, /a/g),
    ),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.array(fc.tuple(key, tie("value")), { maxLength: 3 }).map(Object.fromEntries),
    fc.array(fc.tuple(key, tie("value")), { maxLength: 3 }).map((pairs) => new Map(pairs)),
    fc.array(fc.nat(3), { maxLength: 3 }).map((members) => new Set(members)),
  ),
}));
const step = fc.record({
  op: fc.constantFrom("set", "set", "ensure", "delete", "push", "pop", "splice", "increment"),
  route: fc.array(fc.nat(), { maxLength: 3 }),
  key,
  value,
  small: fc.nat(3),
});
const steps = fc.array(step, { minLength: 1, maxLength: 30, size: "max" });

const isDict = (node) => !!node && Object.getPrototypeOf(node) === Object.prototype;
const keysOf = (node) =>
  node instanceof Map || Array.isArray(node)
    ? [...node.keys()]
    : isDict(node)
      ? Object.keys(node)
      : [];
const childOf = (node, name) => (node instanceof Map ? node.get(name) : node[name]);

function assign(node, name, child) {
  if (node instanceof Map) node.set(name, child);
  else
    Object.defineProperty(node, name, {
      value: child,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

/** Does a step to both, at a place that the model has. Returns whether it wrote. */
function perform(dict, model, { op, route, key, value, small }) {
  const path = [];
  let [parent, node] = [undefined, model];
  for (const choice of route) {
    const names = keysOf(node);
    if (names.length === 0) break;
    path.push(names[choice % names.length]);
    [parent, node] = [node, childOf(node, path.at(-1))];
  }
  const name = path.at(-1);
  const copy = structuredClone(value);
  const isKeyed = node instanceof Map || isDict(node);

  if ((op === "set" || op === "ensure") && isKeyed) {
    dict[op]([...path, key], value);
    if (op === "set" || !keysOf(node).includes(key)) assign(node, key, copy);
  } else if (op === "set") {
    dict.set(path, value);
    assign(parent, name, copy);
  } else if (op === "delete" && parent) {
    dict.delete(path);
    if (Array.isArray(parent)) parent.splice(name, 1);
    else if (parent instanceof Map) parent.delete(name);
    else delete parent[name];
  } else if (op === "push" && Array.isArray(node)) {
    dict.push(path, value);
    node.push(copy);
  } else if (op === "push" && node instanceof Set) {
    dict.push(path, small);
    node.add(small);
  } else if (op === "pop" && Array.isArray(node) && node.length > 0) {
    expect(dict.pop(path)).toStrictEqual(node.pop());
  } else if (op === "pop" && node instanceof Set && node.delete(small)) {
    expect(dict.pop(path, small)).toBe(small);
  } else if (op === "splice" && Array.isArray(node)) {
    expect(dict.splice(path, small - 1, small, value)).toStrictEqual(
      node.splice(small - 1, small, copy),
    );
  } else if (op === "splice" && typeof node === "string") {
    dict.splice(path, small, 1, key);
    assign(parent, name, node.slice(0, small) + key + node.slice(small + 1));
  } else if (op === "increment" && (typeof node === "number" || typeof node === "bigint")) {
    const by = typeof node === "bigint" ? BigInt(small) : small;
    dict.increment(path, by);
    assign(parent, name, node + by);
  } else {
    const missing = [...path, "missing", "too"];
    expect(() => dict.increment(missing)).toThrow(PathError);
    return false;
  }
  return true;
}

it("keeps memory = model = replay = another instance = replay after compaction", async () => {
  const property = fc.asyncProperty(steps, fc.nat(30), async (list, compactAt) => {
    const storage = memoryStorage();
    const open = () => openDictIn(storage, "model");
    const [dict, other] = [await open(), await open()];
    const model = {};
    for (const [index, each] of list.entries()) {
      perform(dict, model, each);
      if (index % 3 === 0) expect(dict.get([])).toStrictEqual(model);
      if (index === compactAt) await dict.compact();
    }
    await dict.flush();
    const replayed = await open();
    await other.compact();
    const compacted = await open();
    for (const each of [dict, other, replayed, compacted]) {
      expect(each.get([])).toStrictEqual(model);
      // The text also shows the order of keys and members.
      expect(each.export()).toBe(dict.export());
      await each.close();
    }
  });
  await fc.assert(property, settings);
});

it("gives every past state through at, undoes to the start, and redoes to the end", async () => {
  const property = fc.asyncProperty(steps, fc.nat(), async (list, choice) => {
    const dict = await openDictIn(memoryStorage(), "model");
    const model = {};
    const states = [{}];
    for (const each of list) if (perform(dict, model, each)) states.push(structuredClone(model));
    const position = choice % states.length;
    expect(await dict.at(position)).toStrictEqual(states[position]);
    while (dict.canUndo) expect(dict.undo()).toBe(true);
    expect(dict.get([])).toStrictEqual({});
    while (dict.canRedo) expect(dict.redo()).toBe(true);
    expect(dict.get([])).toStrictEqual(model);
    expect(await dict.at((await dict.history()).length)).toStrictEqual(model);
    await dict.close();
  });
  await fc.assert(property, settings);
});
