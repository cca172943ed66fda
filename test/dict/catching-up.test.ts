import { fileStorage } from "@daybook/storage/node";
import { expect, it } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { scratchFolder } from "../support/scratch.mjs";

it.each([
  ["history", (dict) => dict.history()],
  ["at", (dict) => dict.at(new Date())],
  ["compact", (dict) => dict.compact()],
])("counts each write once while %s catches up with another's compaction", async (_, catchUp) => {
  const folder = scratchFolder();
  const open = (options) => openTestDict({ storage: fileStorage(folder), ...options });
  // With no watcher it hears nothing until it asks, like a busy process.
  const storage = fileStorage(folder);
  const deaf = {
    ...storage,
    open: (name) => Object.assign(storage.open(name), { watch: () => () => {} }),
  };
  const dict = await open({ storage: deaf, initial: { count: 0 } });
  await dict.flush();
  const other = await open();
  other.set("other", 1);
  await other.compact();
  await other.close();

  const caughtUp = catchUp(dict);
  for (let written = 0; written < 100; written++) {
    await Promise.resolve();
    dict.increment("count");
  }
  await caughtUp;
  await dict.compact();
  const expected = { count: 100, other: 1 };
  expect([dict.get([]), (await open()).get([])]).toEqual([expected, expected]);
});
