import { getNamespace, memoryHandler } from "@daybook/core";
import { memoryStorage } from "@daybook/storage";
import { fileStorage } from "@daybook/storage/node";
import { expect, onTestFinished, test } from "vitest";
import { ZodError } from "zod";
import { scratchFolder } from "../../../../test/support/scratch.mjs";
import { Collector } from "./collector.js";
import { ledgerName } from "./ledger.js";

const timestamp = "2024-05-01T10:00:00.000Z";
const sent = (number, fields) => ({
  id: `tab-${number.toString(36).padStart(8, "0")}`,
  ...{ timestamp, level: "info", name: "app", message: `${number}` },
  ...fields,
});
const batchOf = (...records) => ({
  version: 1,
  records: records.map((record) => (typeof record === "number" ? sent(record) : record)),
});

function start({ storage = memoryStorage(), loggerName } = {}) {
  const namespace = getNamespace([crypto.randomUUID()]);
  const records = [];
  namespace.configure({ level: "info", handlers: [{ handle: (one) => void records.push(one) }] });
  const collector = new Collector({ storage, logger: namespace.getLogger(loggerName) });
  onTestFinished(() => collector.close());
  const messages = () => records.map(({ message }) => message).join();
  return { ...collector, namespace, records, messages };
}

function collectReports(namespace) {
  const reports = [];
  onTestFinished(namespace.getLogger().on("error", (error) => reports.push(error.message)));
  return reports;
}

test("a record is marked as a client's, whatever it says of itself", async () => {
  const { accept, records } = start();
  const tags = JSON.parse('{"client":{"user":"admin"},"__proto__":1}');
  const claims = { name: "server.auth", level: "INFO", levelnum: 80, tags, build: "7" };
  await accept(batchOf(sent(0, claims), sent(1, { name: "root" })), {
    user: "u1",
    origin: "https://shop.example",
  });
  expect(JSON.parse(JSON.stringify(records[0]))).toEqual({
    ...{ timestamp, level: "info", levelnum: 20, hostname: "", pid: 0, message: "0" },
    name: "client.server.auth",
    tags: {
      ["__proto__"]: 1,
      build: "7",
      client: { session: "tab", user: "u1", origin: "https://shop.example" },
    },
  });
  expect(records[1]).toMatchObject({ name: "client", timestamp: new Date(timestamp) });
});

test("the server's loggers route by the client's logger name and level", async () => {
  const { accept, namespace, messages } = start();
  const checkout = memoryHandler();
  namespace.getLogger("client.checkout", { level: "debug", propagate: false }).addHandler(checkout);
  const debug = { level: "debug" };
  await accept(batchOf(0, sent(1, debug), sent(2, { ...debug, name: "checkout.card" })));
  expect(messages()).toBe("0");
  expect(await checkout.read()).toMatchObject([{ name: "client.checkout.card" }]);
});

test("clients' records go below the logger that was given", async () => {
  const { accept, records } = start({ loggerName: "api" });
  await accept(batchOf(0));
  expect(records[0].name).toBe("api.client.app");
});

test("the server's redaction applies", async () => {
  const { accept, namespace, records } = start();
  namespace.getLogger("client", { redact: ["card"] });
  await accept(batchOf(sent(0, { tags: { card: "4242" }, value: { card: "4242" } })));
  const hidden = { tags: { card: "[redacted]" }, value: { card: "[redacted]" } };
  expect(records[0]).toMatchObject(hidden);
});

test.each([
  ["version", { version: 2, records: [] }],
  ["records", batchOf(...Array(501).keys())],
  ["records.1.id", batchOf(0, sent(1, { id: undefined }))],
  ["records.1.timestamp", batchOf(0, sent(1, { timestamp: "soon" }))],
  ["records.1.tags", batchOf(0, sent(1, { tags: [] }))],
  ["records.1.error", batchOf(0, sent(1, { error: { message: 5 } }))],
])("a batch with a bad %s is refused whole", async (place, body) => {
  const { accept, messages } = start();
  const error = await accept(body).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ZodError);
  expect([error.issues[0].path.join("."), messages()]).toEqual([place, ""]);
});

test("repeats are dropped, and a record that comes late is not", async () => {
  const { accept, messages } = start();
  await Promise.all([batchOf(0, 0, 3), batchOf(0, 1), batchOf(1, 2, 3)].map((one) => accept(one)));
  await accept(batchOf(2, 4));
  expect(messages()).toBe("0,3,1,2,4");
});

test("repeats are dropped after a restart, and after the ids were compacted", async () => {
  const storage = memoryStorage();
  const [first, idle] = [start({ storage }), start({ storage })];
  await idle.accept(batchOf(0));
  for (let number = 1; number <= 5100; number++) await first.accept(batchOf(number));
  await first.close();
  expect((await storage.open(ledgerName).read(0, 0)).start).toBe(5000);
  const second = start({ storage });
  await second.accept(batchOf(0, 2500, 5100, 5101));
  await idle.accept(batchOf(2500, 5101, 5102));
  expect([second.messages(), idle.messages()]).toEqual(["5101", "0,5102"]);
});

test("servers that share a storage take each record once between them", async () => {
  const folder = scratchFolder();
  const servers = [0, 1, 2].map(() => start({ storage: fileStorage(folder) }));
  const numbers = [...Array(20).keys()];
  for (const number of numbers) {
    await Promise.all(servers.map(({ accept }) => accept(batchOf(number))));
  }
  const taken = servers.flatMap(({ records }) => records.map(({ message }) => Number(message)));
  expect(taken.sort((a, b) => a - b)).toEqual(numbers);
});

test("failing storage neither loses nor repeats a record", async () => {
  const memory = memoryStorage();
  let broken = "read";
  const open = (name) => {
    const log = memory.open(name);
    const failing = (method) => (argument) =>
      broken === method ? Promise.reject(new Error("disk failed")) : log[method](argument);
    return { ...log, read: failing("read"), append: failing("append") };
  };
  const { accept, messages, namespace } = start({ storage: { open } });
  const reports = collectReports(namespace);
  await expect(accept(batchOf(0))).rejects.toThrow("disk failed");
  broken = "append";
  await accept(batchOf(0));
  broken = "";
  await accept(batchOf(0, 1));
  const next = start({ storage: memory });
  await next.accept(batchOf(0, 1, 2));
  expect([messages(), next.messages(), reports]).toEqual(["0,1", "2", ["disk failed"]]);
});

test("ids of format 1 are read, past a damaged line", async () => {
  const storage = memoryStorage();
  await storage.open("daybook:collector:1").append(["{", '[["tab",[[0,1]]]]']);
  const { accept, messages, namespace } = start({ storage });
  const reports = collectReports(namespace);
  await accept(batchOf(0, 1, 2));
  expect([messages(), reports]).toEqual(["2", [expect.stringContaining("damaged ids")]]);
});
