// Data as format version 2 stored it. Every release must pass this, with the fixtures unchanged.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { httpSync, openDict, replayDict } from "daybook";
import { fileStorage } from "daybook/node";
import { createServer } from "daybook/server";
import { expect, it, onTestFinished } from "vitest";
import { root } from "../../scripts/project.mjs";
import { first, second } from "../support/reports-app.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const fixtures = join(root, "test/dict/fixtures/format-2");
const report = (id, ...tags) => ({ id, title: id, tags });

function copyOf(folder) {
  const copy = scratchFolder();
  cpSync(join(fixtures, folder), copy, { recursive: true });
  return fileStorage(copy);
}

async function open(name, options) {
  const dict = await openDict(name, { storage: copyOf("files"), ...options });
  dict.on("error", () => {});
  onTestFinished(() => dict.close());
  return dict;
}

it("opens moves, from a log and from a logger's output", async () => {
  const output = readFileSync(join(fixtures, "logger-output.jsonl"), "utf8");
  const expected = { steps: ["D", "a", "b", "c"] };
  expect([(await open("moves")).get([]), await replayDict("moves", output)]).toEqual([
    expected,
    expected,
  ]);
});

it("opens a migrated dict, with writes that were carried over and one that is held", async () => {
  expect((await open("migrated", second)).get("reports")).toEqual({
    before: report("before"),
    carried: report("carried", "new"),
    held: report("held"),
  });
});

it("opens it in the older app, on its last state", async () => {
  const dict = await open("migrated", first);
  expect(dict.get("reports")).toEqual(["before", "carried", "held"].map((id) => report(id)));
  expect(dict.status).toMatchObject({ pending: 1, error: { code: "outdated" } });
});

it("opens a copy with pending writes of two versions, and its server's migrated log", async () => {
  const server = createServer({ storage: copyOf("server") });
  onTestFinished(server.close);
  const fetch = (...call) => server.fetch(new Request(...call));
  const dict = await open("synced", {
    ...second,
    sync: httpSync({ url: "http://localhost", fetch }),
  });
  await dict.sync();
  expect(dict.get([])).toEqual({
    visits: 1,
    reports: { confirmed: report("confirmed"), offline: report("offline", "new") },
  });
});
