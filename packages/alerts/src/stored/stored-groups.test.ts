import type { LogRecord, LogStorage } from "@daybook/core";
import { memoryStorage } from "@daybook/storage";
import fc from "fast-check";
import { expect, test } from "vitest";
import { StoredGroups } from "./stored-groups.js";

const now = Date.UTC(2026, 2, 1);
const range = (length: number) => [...Array(length).keys()];
const lettersOf = (number: number) => String(number).replace(/\d/g, (at) => "ghijklmnop"[+at]!);

function open(storage: LogStorage) {
  const report = (error: unknown) => expect.unreachable(String(error));
  const groups = new StoredGroups({ storage, report });
  const add = (message: string, tags: LogRecord["tags"]) => {
    const record = { timestamp: new Date(now), level: "error", levelnum: 1000, name: "app" };
    groups.add({ ...record, message, tags } as LogRecord, [], now);
  };
  return { groups, add };
}

test("a flood in one scope, and then of made-up scopes, pushes out no other scope's groups", async () => {
  const storage = memoryStorage();
  const { groups, add } = open(storage);
  const count = (app: string) => groups.list(now).filter((group) => group.app === app).length;
  for (const number of range(300)) add(lettersOf(number), { app: "shop", visitor: "api" });
  const meetTwice = (message: string, app: string) => {
    for (const visitor of ["a", "b"]) add(message, { app, visitor: visitor + app + message });
  };
  for (const number of range(1500)) meetTwice(lettersOf(number), "admin");
  const flooded = count("admin");
  expect(flooded).toBeLessThanOrEqual(1000);
  for (const number of range(4000)) meetTwice("No cart", `made up ${number}`);
  add("No till", { app: "new" });
  expect([count("shop"), count("admin"), count("new")]).toEqual([300, flooded, 1]);
  expect(groups.list(now).length).toBeLessThanOrEqual(3000);
});

/** While `failure.lines` is a number, an append writes only so many lines, and then rejects. */
function unreliable(storage: LogStorage, failure: { lines?: number }): LogStorage {
  return {
    ...storage,
    open(name) {
      const log = storage.open(name);
      const append = log.append.bind(log);
      log.append = async (lines, condition) => {
        if (failure.lines === undefined) return append(lines, condition);
        await append(lines.slice(0, failure.lines), condition);
        throw new Error("The disk is full.");
      };
      return log;
    },
  };
}

const turn = fc.record({
  server: fc.nat(1),
  messages: fc.array(fc.constantFrom("No cart", "No till", "No price"), { maxLength: 3 }),
  catchesUp: fc.boolean(),
  linesBeforeFailure: fc.option(fc.nat(3), { nil: undefined, freq: 2 }),
});

test("saves that fail, on two servers, lose nothing and double nothing", async () => {
  const property = fc.asyncProperty(fc.array(turn, { maxLength: 12 }), async (turns) => {
    const storage = memoryStorage();
    const failure: { lines?: number } = {};
    const servers = range(2).map(() => open(unreliable(storage, failure)));
    const sent: string[] = [];
    for (const { server, messages, catchesUp, linesBeforeFailure } of turns) {
      const { groups, add } = servers[server]!;
      if (catchesUp) await groups.catchUp();
      for (const message of messages) add(message, { visitor: sent.push(message), release: "1" });
      failure.lines = linesBeforeFailure;
      await groups.save().catch((error: Error) => expect(error.message).toBe("The disk is full."));
      failure.lines = undefined;
    }
    for (const { groups } of servers) await groups.save();
    for (const { groups } of [...servers, open(storage)]) {
      await groups.catchUp();
      expect(groups.list(now)).toHaveLength(new Set(sent).size);
      for (const { id, title } of groups.list(now)) {
        const events = sent.filter((message) => message === title).length;
        const { samples, hourly, ...group } = groups.describe(id, now)!;
        expect(group).toMatchObject({ events, visitors: events, releases: [["1", events]] });
        expect(hourly.at(-1)).toBe(events);
        expect(samples.map(({ number }) => number)).toEqual(
          range(Math.min(events, 3)).map((age) => events - age),
        );
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
