import "fake-indexeddb/auto";
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { Storage } from "happy-dom";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../../../test/support/scratch.mjs";
import { storageConformance } from "./conformance/index.js";
import { indexedDbStorage, memoryStorage, webStorage } from "./index.js";
import { fileStorage } from "./node/index.js";

const drivers = {
  memory: memoryStorage,
  files: () => fileStorage(join(scratchFolder(), "not", "yet")),
  "IndexedDB without Web Locks": () => indexedDbStorage(randomUUID()),
  "a Storage of its own": () => webStorage(new Storage()),
};

describe.each(Object.entries(drivers))("%s", (_, create) => {
  for (const { name, run } of storageConformance(create)) {
    test(name, () => expect(run()).resolves.toBeUndefined());
  }
});

test.each([
  ["fileStorage", fileStorage, "needs the path of a directory"],
  ["indexedDbStorage", indexedDbStorage, "name must be text"],
  ["webStorage", webStorage, "takes a Storage"],
])("%s says what it takes when it is given options", (_, create, message) => {
  expect(() => create({ directory: "data" })).toThrow(message);
});
