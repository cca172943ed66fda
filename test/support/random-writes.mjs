export const randomWritesInitial = {
  list: [{ notes: [] }, { notes: [1] }],
  text: "hello",
  members: new Set(),
  byDate: new Map(),
  nested: {},
};

/** One write of any kind, to a small state so that writers collide. It may throw a PathError. */
export function writeAtRandom(dict, { below, pick }) {
  const index = below(dict.get("list").length);
  const key = pick(["a", "b", "__proto__"]);
  pick([
    () => dict.push("list", { notes: [] }),
    () => dict.pop("list"),
    () => dict.delete(["list", index]),
    () => dict.splice("list", index, below(2), { notes: [below(9)] }),
    () => dict.push(["list", index, "notes"], below(9)),
    () => dict.increment(["list", index, "notes", 0]),
    () => dict.splice("text", below(8), below(3), pick(["x", "yz", ""])),
    () => dict.push("members", below(4)),
    () => dict.pop("members", below(4)),
    () => dict.set(["byDate", new Date(below(3))], BigInt(below(9))),
    () => dict.pop("byDate", new Date(below(3))),
    () => dict.set(["nested", key, pick(["a", "b"])], below(9)),
    () => dict.ensure(["nested", key], below(9)),
    () => dict.delete(["nested", key]),
  ])();
}
