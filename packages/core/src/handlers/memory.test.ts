import { expect, test } from "vitest";
import { remember } from "../../../../test/support/logging.mjs";
import { memoryHandler } from "../index.js";

test("keeps the newest records, oldest first, until it is cleared", () => {
  const memory = memoryHandler({ maxRecords: 3, format: "{msg}" });
  const { log } = remember({ handlers: [memory] });
  for (const message of "abcde") log.info(message);
  expect(memory.lines).toEqual(["c", "d", "e"]);
  memory.clear();
  log.info("f");
  expect(memory.lines).toEqual(["f"]);
});

test("reads and scans by filter, inclusive times and limit", async () => {
  const { log, memory } = remember();
  for (const id of [1, 2, 3, 4])
    log.info("x", { id, timestamp: new Date(id), topic: `t${id % 2}` });
  const ids = async (query) => (await memory.read(query)).map(({ tags }) => tags.id);
  expect(await ids({ filter: { topic: "t1" } })).toEqual([1, 3]);
  expect(await ids({ filter: { id: [2, 4], level: "INFO" } })).toEqual([2, 4]);
  expect(await ids({ start: new Date(2), finish: new Date(3) })).toEqual([2, 3]);
  const scanned = [];
  for await (const { tags } of memory.scan({ limit: 2 })) scanned.push(tags.id);
  expect(scanned).toEqual([1, 2]);
  await expect(memory.read({ start: new Date(NaN) })).rejects.toThrow("start is not a valid date");
});

test("refuses a limit below one", () => {
  expect(() => memoryHandler({ maxRecords: 0 })).toThrow("maxRecords must be 1 or more, not 0.");
});
