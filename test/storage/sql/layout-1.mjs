import assert from "node:assert/strict";

/** Opens what both fixtures of the first layout hold, and writes to it. */
export async function checkFirstLayout(storage) {
  const names = ["n".repeat(300), "project/é'\ud800"];
  assert.deepEqual((await storage.list()).sort(), names);
  assert.deepEqual(await storage.listByPrefix("project/é"), [names[1]]);
  const [long, log] = names.map((name) => storage.open(name));
  assert.deepEqual(await long.read(0), { id: "second", start: 7, end: 8, lines: ["line"] });

  const id = "first";
  assert.deepEqual(await log.readCheckpoint("base"), { id, position: 1, text: "base é" });
  assert.deepEqual(await log.readCheckpoint("latest"), { id, position: 2, text: "saved é" });
  await log.append(["new"], { id, end: 3 });
  assert.deepEqual(await log.read(0), { id, start: 1, end: 4, lines: ["kept \0", "é😀", "new"] });
}
