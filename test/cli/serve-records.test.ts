import { expect, test } from "vitest";
import { runDaybook, startServe } from "../support/cli.mjs";
import { folderWith } from "../support/files.mjs";
import { startPostgres } from "../support/postgres.mjs";
import { startRedis } from "../support/redis.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { startBoard } from "../support/task-board.mjs";

const post = ({ url }, path, body = {}, headers = {}) =>
  fetch(`${url}/${path}`, { method: "POST", body: JSON.stringify(body), headers });
const ask = async (...request) => (await post(...request)).json();

function batch(first, count) {
  const records = Array.from({ length: count }, (_, at) => ({
    id: `page-${(first + at).toString(36).padStart(8, "0")}`,
    ...{ timestamp: new Date(), level: "info", name: "cart", message: `${first + at}` },
    tags: { user: `customer-${(first + at) % 700}` },
  }));
  return { version: 1, records };
}

async function messagesOf(server, text) {
  const { records } = await ask(server, "records/search", { text, order: "oldest", limit: 1000 });
  return records.map(({ record }) => record.message);
}

/** Two servers take turns, and both are killed. Segments are small, so that some are removed. */
async function expectKeptThroughKills(storageFlags) {
  const start = () => startServe([...storageFlags, "--max-record-bytes", "600KB"]);
  const servers = [await start(), await start()];
  for (let turn = 0; turn < 8; turn++) {
    expect((await post(servers[turn % 2], "logs", batch(turn * 500, 500))).status).toBe(200);
  }
  await Promise.all(servers.map(({ kill }) => kill()));
  const next = await start();
  expect((await post(next, "logs", batch(3500, 500))).status).toBe(200);
  expect(await messagesOf(next, "user=customer-42")).toEqual(["1442", "2142", "2842", "3542"]);
  const { records, keep } = await ask(next, "records/info");
  const { periods } = await ask(next, "records/count", { period: 8.64e15 });
  expect([periods, keep]).toEqual([[[0, 20, records]], 14 * 86_400_000]);
}

test("records on files outlast a kill", () => expectKeptThroughKills(["--dir", scratchFolder()]));

describeWith("postgres", "on Postgres", () => {
  test("records outlast a kill", async () => {
    await expectKeptThroughKills(["--postgres", (await startPostgres()).url]);
  });
});

describeWith("redis", "on Redis", () => {
  test("records are kept only if asked for, and then outlast a kill", async () => {
    const flags = ["--redis", (await startRedis()).url];
    const unasked = await startServe(flags);
    await unasked.printed(/Records: +not kept/);
    expect(await ask(unasked, "records/info")).not.toHaveProperty("keep");
    await unasked.kill();
    await expectKeptThroughKills(flags);
  });
});

test.each([
  [[], "kept for 14d, up to 1 GB"],
  [["--keep-records", "off"], "not kept"],
  [["--options", "options.mjs", "--keep-records", "30d"], "kept for 30d, up to 5 GB"],
])("with %j, records are %s", async (flags, words) => {
  const cwd = folderWith({
    "options.mjs": 'export const records = { keep: "1h", maxBytes: 5e9 };',
  })();
  const [line] = await (await startServe(flags, { cwd })).printed(/Records:.*\n/);
  expect(line).toContain(words);
});

test.each([
  [["--keep-records", "30"], "such as 12h or 30d"],
  [["--max-record-bytes", "lots"], "such as 500MB or 5GB"],
  [["--public-logs"], "set DAYBOOK_TOKEN"],
])("%j is refused", async (flags, words) => {
  const options = { cwd: scratchFolder(), env: { DAYBOOK_TOKEN: undefined } };
  const { code, stderr } = await runDaybook(["serve", "--port", "0", ...flags], options);
  expect([code, stderr]).toEqual([2, expect.stringContaining(words)]);
});

test("--public-logs lets anyone send records, and nothing more", async () => {
  const env = { DAYBOOK_TOKEN: "secret" };
  const server = await startServe(["--dir", scratchFolder(), "--public-logs"], { env });
  expect((await post(server, "logs", batch(0, 1))).status).toBe(200);
  const closed = [
    "records/search",
    "inspector/api/errors",
    "inspector/api/overview",
    "dicts/a/pull",
  ];
  for (const path of closed) expect((await post(server, path)).status, path).toBe(401);
  expect((await fetch(`${server.url}/metrics`)).status).toBe(401);
  const found = await ask(server, "records/search", {}, { authorization: "Bearer secret" });
  expect(found.records).toHaveLength(1);
});

test.each([
  [[], 404],
  [["--keep-records", "14d"], 200],
])("with --no-inspector and %j, a search gets %i", async (flags, status) => {
  const server = await startServe(["--dir", scratchFolder(), "--no-inspector", ...flags]);
  expect((await post(server, "records/search")).status).toBe(status);
});

test("the task board keeps its records across a restart", async () => {
  const settings = { TASK_BOARD_DIR: scratchFolder() };
  const first = await startBoard(settings);
  expect((await post(first, "logs", batch(0, 2))).status).toBe(200);
  await first.kill("SIGTERM");
  expect(await messagesOf(await startBoard(settings), "name=client.cart")).toEqual(["0", "1"]);
});
