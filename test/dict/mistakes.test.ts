import { httpSync, memoryStorage, openDict, replayDict } from "daybook";
import { writeDict } from "daybook/node";
import { expect, it } from "vitest";

const open = (options) => openDict("test", { storage: memoryStorage(), ...options });

it.each([
  ["sync must be httpSync({ url })", () => open({ sync: "http://localhost" })],
  ["logger must come from getLogger()", () => open({ logger: "audit" })],
  ["httpSync needs the option `url`", async () => httpSync("http://localhost")],
  ["history takes an object with any of: path, start", async () => (await open()).history("tasks")],
  ['history has no option "since"', async () => (await open()).history({ since: 1 })],
  ["it is not text", async () => (await open()).import({ a: 1 })],
  ["writeDict takes a file, and then a dict", () => writeDict("unwritten.json", open())],
  ["replayDict takes a dict's name", () => replayDict("{}")],
])("says: %s", async (message, mistake) => {
  await expect(mistake()).rejects.toThrow(message);
});
