import { memoryStorage } from "@daybook/storage";
import { expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";

const wrongState = { value: { count: 99 } };

it.each([
  ["no state", { state: undefined }],
  ["a state that is no object", { state: { value: 1 } }],
  ["conflicts that are no list", { state: wrongState, conflicts: 1 }],
  ["held entries that are none", { state: wrongState, held: [null] }],
  ["a link without its pending entries", { state: wrongState, link: { pending: 1 } }],
])("opens from the log's lines when the latest checkpoint has %s", async (_, damage) => {
  const storage = memoryStorage();
  const dict = await openTestDict({ storage, initial: { count: 0 } });
  dict.increment("count");
  dict.set("note", "long enough for a checkpoint ".repeat(5000));
  await dict.close();

  const log = storage.open("test");
  const checkpoint = await log.readCheckpoint("latest");
  const text = JSON.stringify({ ...JSON.parse(checkpoint.text), ...damage });
  await log.saveCheckpoint({ ...checkpoint, text });
  expect((await log.readCheckpoint("latest")).text).toBe(text);
  await log.close();

  expect((await openTestDict({ storage })).get("count")).toBe(1);
});
