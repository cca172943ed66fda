import { getNamespace } from "@daybook/core";
import { Storage } from "happy-dom";
import { expect, onTestFinished, test } from "vitest";
import { memoryStorage, storageHandler, webStorage } from "./index.js";

let namespaces = 0;
function loggerOn(storage, options) {
  const handler = storageHandler(storage, options);
  const namespace = getNamespace([`storage-handler-${namespaces++}`]);
  namespace.configure({ level: "debug", handlers: [handler] });
  return { handler, log: namespace.getLogger("app") };
}

const messages = async (handler, query) =>
  (await handler.read(query)).map(({ message }) => message);

test("records come back typed from another handler, by filter, time and limit", async () => {
  const storage = memoryStorage();
  const { handler, log } = loggerOn(storage);
  for (const n of [1, 2, 3, 4]) {
    log.info(`two\nlines ${n}`, { timestamp: new Date(n), value: [n], odd: n % 2 === 1 });
  }
  await handler.close();
  const later = storageHandler(storage);
  expect(await later.read({ limit: 1 })).toMatchObject([
    { timestamp: new Date(1), level: "info", message: "two\nlines 1", value: [1] },
  ]);
  expect(await messages(later, { filter: { odd: true }, start: new Date(2) })).toEqual([
    "two\nlines 3",
  ]);
  expect(await later.read({ limit: 0 })).toEqual([]);
});

test("exactly the newest records are read, and the log stays near that size", async () => {
  const storage = memoryStorage();
  const { handler, log } = loggerOn(storage, { maxRecords: 4, name: "recent" });
  for (let n = 1; n <= 100; n++) {
    log.info(`${n}`);
    if (n > 50) await handler.flush();
  }
  expect(await messages(handler)).toEqual(["97", "98", "99", "100"]);
  expect((await storage.open("recent").read(0)).lines.length).toBeLessThanOrEqual(5);
});

test("records leave most of a small storage free", async () => {
  const storage = webStorage(new Storage());
  const { handler, log } = loggerOn(storage);
  for (let n = 1; n <= 3000; n++) {
    log.info("x".repeat(1000), { n });
    if (n % 100 === 0) await handler.flush();
  }
  const records = await handler.read();
  expect(records.at(-1).tags.n).toBe(3000);
  expect(JSON.stringify(records).length).toBeLessThan(storage.capacity / 3);
});

test("an outage is reported once, and its records are saved afterwards unasked", async () => {
  const storage = memoryStorage();
  let full = true;
  const open = (name) => {
    const log = storage.open(name);
    const append = (lines) => (full ? Promise.reject(new Error("full")) : log.append(lines));
    return { ...log, append };
  };
  const { handler, log } = loggerOn({ ...storage, open });
  const errors = [];
  const listener = (error) => (errors.push(error.message), log.warn("from the listener"));
  log.on("error", listener);
  onTestFinished(() => void log.off("error", listener));

  log.info("first");
  await expect(handler.flush()).rejects.toThrow("full");
  await expect(handler.flush()).rejects.toThrow("full");
  full = false;
  await expect
    .poll(() => messages(storageHandler(storage)))
    .toEqual(["first", "from the listener"]);
  expect(errors).toEqual(["full"]);
});

test("bad options are refused at once", () => {
  expect(() => storageHandler(memoryStorage)).toThrow("needs a storage");
  expect(() => storageHandler(memoryStorage(), { maxRecords: 0 })).toThrow("maxRecords must be");
});
