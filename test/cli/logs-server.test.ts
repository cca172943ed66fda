import { memoryStorage } from "@daybook/storage";
import { expect, test, vi } from "vitest";
import { runDaybook, startDaybook } from "../support/cli.mjs";
import { startCollecting } from "../support/collecting.mjs";
import { folderWith } from "../support/files.mjs";
import { listenWithFetch } from "../support/http.mjs";

const env = { DAYBOOK_TOKEN: "s3cret" };
const authorize = ({ headers }, { action }) =>
  action === "log" || headers.get("authorization") === "Bearer s3cret";
const messagesIn = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line).message);

/** `served()` counts the records that the server has given out. */
async function serve(options, port) {
  const collecting = startCollecting({ authorize, ...options });
  let served = 0;
  const listening = await listenWithFetch(async (request) => {
    const reply = await collecting.server.fetch(request, {});
    const text = await new Response(
      reply.headers.has("content-encoding")
        ? reply.clone().body.pipeThrough(new DecompressionStream("gzip"))
        : reply.clone().body,
    ).text();
    served += JSON.parse(text).records?.length ?? 0;
    return reply;
  }, port);
  const logs = (...flags) => runDaybook(["logs", "--url", listening.url, ...flags], { env });
  return { ...collecting, ...listening, logs, served: () => served };
}

test("filters select on a server what they select in a file of its records", async () => {
  const { send, logs, served } = await serve();
  const start = Date.now() - 3_000_000;
  const at = (index) => new Date(start + index * 1000).toJSON();
  const users = [7, "7", "Ann Lee", "ann lee", { id: 7 }, 'a="b"', null];
  await send(
    Array.from({ length: 2100 }, (_, index) => ({
      timestamp: at(index),
      message: `${index} user=7`,
      level: ["debug", "info", "warn"][index % 3],
      name: ["app", "app.db", "apple", "jobs"][index % 4],
      tags: { user: users[index % 7] },
    })),
  );
  const all = await logs("--json");
  expect(all.stderr).toBe("");
  expect(messagesIn(all.stdout)).toEqual(
    Array.from({ length: 2100 }, (_, index) => `${index} user=7`),
  );
  const file = folderWith({ "all.log": all.stdout })("all.log");

  for (const [flags, count, isNarrowed] of [
    [["--where", "user=7", "--level", "info", "--name", "client.app"], 200, true],
    [["-w", "user=Ann Lee", "-w", 'user=a="b"', "-w", "user=null", "-w", "level=WARN"], 300, true],
    [["-w", "user.id=7", "-w", 'user={"id":7}', "--since", at(4), "--until", at(18)], 3, true],
    [["--name", "client.app.db,client.jobs", "--records-only"], 1050, false],
  ]) {
    const before = served();
    const [remote, local] = await Promise.all([
      logs(...flags),
      runDaybook(["logs", file, ...flags]),
    ]);
    expect(remote.stdout).toBe(local.stdout);
    expect(remote.stdout.split("\n")).toHaveLength(count + 1);
    expect(served() - before).toBe(isNarrowed ? count : 2100);
  }
});

test("--follow prints each record once, across a restart of the server", async () => {
  const storage = memoryStorage();
  const first = await serve({ storage });
  await first.send(["before"]);
  const { child, output, printed, ended } = startDaybook(
    ["logs", "--url", first.url, "-f", "--json"],
    {
      env,
    },
  );
  await printed(/before/);
  await first.send(["while following"]);
  await printed(/while following/);
  await Promise.all([first.close(), first.server.close()]);
  await vi.waitFor(() => expect(output.stderr).toContain("Trying again"), 30_000);
  await (await serve({ storage }, first.port)).send(["after"]);
  await printed(/after/);
  child.kill();
  expect(messagesIn((await ended).stdout)).toEqual(["before", "while following", "after"]);
});

test.each([
  [{}, 0, "The server has records only since 20"],
  [{ records: false }, 0, "The server keeps no records. It has only its latest in memory"],
  [{ records: false, inspector: false }, 1, "It keeps no records (see the option records"],
  [{ authorize: () => false }, 1, "may not read logs. Check DAYBOOK_TOKEN."],
])(
  "a server with %j cannot give a whole day, and the command says so",
  async (options, code, message) => {
    const { logs } = await serve(options);
    expect(await logs("--since", "1d")).toMatchObject({
      code,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  },
);

test("what does not apply to a server is refused by name", async () => {
  const { logs } = await serve();
  const results = await Promise.all([
    logs("--format", "%(message)s"),
    logs("--level-scale", "pino"),
    logs("a.log"),
  ]);
  expect(results.map(({ code, stderr }) => [code, stderr.split(" ", 3).join(" ")])).toEqual([
    [2, "daybook: --format says"],
    [2, "daybook: --level-scale says"],
    [2, "daybook: Give files"],
  ]);
});
