import { getNamespace, jsonFormatter } from "@daybook/core";
import { memoryStorage } from "@daybook/storage";
import { expect, it } from "vitest";
import { openTestDict } from "../../../../test/support/dicts.mjs";
import { replayDict } from "./replay-dict.js";

let namespaces = 0;

function jsonLogger(settings) {
  const lines = [];
  const format = jsonFormatter();
  const namespace = getNamespace([`mirror${namespaces++}`]);
  const handlers = [{ handle: (record) => void lines.push(format(record)) }];
  namespace.configure({ level: "info", handlers, ...settings });
  return { lines, logger: namespace.getLogger("audit") };
}

async function loggedSession(settings) {
  const { lines, logger } = jsonLogger(settings);
  const storage = memoryStorage();
  await (await openTestDict({ storage, initial: { earlier: [1n] } })).close();
  const dict = await openTestDict({ storage, logger });
  const other = await openTestDict({ name: "other", logger });
  dict.set("rich", new Map([[new Date(1), new Set([NaN])]]));
  other.set("rich", "another dict's");
  logger.info("unrelated", { value: { dict: "test" } });
  dict.set(["user", "password"], "hunter2");
  dict.push("earlier", {
    long: "x".repeat(100_000),
    deep: Array.from({ length: 40 }).reduce((inner) => [inner], 0),
  });
  await dict.close();
  return { lines, state: dict.get([]) };
}

it("rebuilds a dict, uncut, from a log that others also wrote to", async () => {
  const { lines, state } = await loggedSession();
  expect(await replayDict("test", ["not JSON", ...lines])).toEqual(state);
  expect(await replayDict("test", `\ufeff${lines.join("\r\n")}\r\n`)).toEqual(state);
  expect(await replayDict("other", lines)).toEqual({ rich: "another dict's" });
});

it("follows remote writes and rollbacks", async () => {
  const { lines, logger } = jsonLogger();
  const storage = memoryStorage();
  const other = await openTestDict({ storage, initial: { list: [], gone: 0 } });
  await other.flush();
  const dict = await openTestDict({ storage, logger });
  other.transact(() => (other.push("list", "theirs"), other.delete("gone")));
  dict.increment("gone");
  dict.push("list", "mine");
  await dict.flush();
  expect(await replayDict("test", lines)).toEqual({ list: ["theirs", "mine"] });
});

it("gives no wrong state when any one line is missing or cut", async () => {
  const { lines, state } = await loggedSession();
  const own = lines.filter((line) => line.includes('"topic":"test"'));
  expect(own.length).toBe(5);
  for (const line of own.slice(0, -1)) {
    const without = lines.filter((each) => each !== line);
    await expect(replayDict("test", without)).rejects.toThrow(/an entry is missing before line \d/);
    const cut = lines.map((each) => (each === line ? line.slice(0, -20) : each));
    await expect(replayDict("test", cut)).rejects.toThrow(/Cannot replay dict "test": .*line \d/);
  }
  expect(await replayDict("test", [...lines, ...lines])).toEqual(state);
});

it("hides a redacted path, and then refuses to replay", async () => {
  const { lines } = await loggedSession({ redact: ["user.password"] });
  expect(lines.join()).not.toContain("hunter2");
  await expect(replayDict("test", lines)).rejects.toThrow(/line 6 was cut, changed or redacted/);
});

it.each([
  ["push", (dict) => dict.push("users", { secret: "hunter2" })],
  ["splice", (dict) => dict.splice("users", 1, 0, {}, { secret: "hunter2" })],
  ["set", (dict) => dict.set("users", [{}, { secret: "hunter2" }])],
  ["Map", (dict) => dict.set(["users", 0], new Map([["secret", "hunter2"]]))],
])("hides a redacted key inside what is written (%s)", async (_name, write) => {
  const { lines, logger } = jsonLogger({ redact: ["users.*.secret"] });
  write(await openTestDict({ logger, initial: { users: [{}] } }));
  expect(lines.at(-1)).toContain("[redacted]");
  expect(lines.join()).not.toContain("hunter2");
});

it("says so when the lines hold nothing of the dict", async () => {
  await expect(replayDict("absent", ["{}"])).rejects.toThrow('no JSON records of dict "absent"');
});
