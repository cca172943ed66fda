import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { readMetrics } from "../support/metrics.mjs";
import { startCursor as cursor, startSyncServer } from "../support/sync.mjs";

const logger = { error() {} };
const entry = (number, value = number) => ({
  writer: "writer",
  number,
  time: 1,
  ops: [{ op: "set", path: ["a"], value }],
});
const requests = (route, status) => `daybook_requests_total{route="${route}",status="${status}"}`;

describe("the metrics", () => {
  it("start at zero, in Prometheus's format, and open or list no log", async () => {
    const storage = memoryStorage();
    const spies = [vi.spyOn(storage, "open"), vi.spyOn(storage, "list")];
    const host = await startSyncServer({ storage });
    vi.clearAllMocks();
    expect(await readMetrics(`${host.url}/any/prefix`)).toMatchObject({
      daybook_faults_total: 0,
      daybook_requests_in_flight: 1,
      daybook_dicts_in_memory: 0,
      daybook_records_total: 0,
      'daybook_entries_total{result="accepted"}': 0,
      'daybook_entries_total{result="rejected"}': 0,
    });
    const { headers } = await fetch(`${host.url}/metrics`, { method: "HEAD" });
    expect(headers.get("content-type")).toBe("text/plain; version=0.0.4; charset=utf-8");
    expect(headers.get("cache-control")).toBe("no-store");
    expect(spies.flatMap(({ mock }) => mock.calls)).toEqual([]);
  });

  it("count an entry once, however often it is pushed, also in a dict named metrics", async () => {
    const rules = { validate: (_entry, { get }) => get("a") !== "bad" };
    const host = await startSyncServer({ rules });
    const entries = [entry(1), entry(2, "bad"), entry(3)];
    await host.post("/dicts/metrics/push", { cursor, entries });
    await host.post("/dicts/metrics/push", { cursor, entries });
    await host.post("/dicts/metrics/push", { cursor, entries: [entry(9)] });
    expect(await readMetrics(host.url)).toMatchObject({
      [requests("push", 200)]: 2,
      [requests("push", 409)]: 1,
      'daybook_request_duration_seconds_count{route="push"}': 3,
      'daybook_entries_total{result="accepted"}': 2,
      'daybook_entries_total{result="rejected"}': 1,
      daybook_commit_duration_seconds_count: 1,
      daybook_dicts_in_memory: 1,
    });
  });

  it("count a record once, however often it is sent", async () => {
    const host = await startSyncServer();
    const record = { timestamp: new Date().toJSON(), level: "trace", name: "app", message: "Hi" };
    for (const ids of [["a-1"], ["a-1", "a-2"]]) {
      await host.post("/logs", { version: 1, records: ids.map((id) => ({ id, ...record })) });
    }
    expect(await readMetrics(host.url)).toMatchObject({
      [requests("logs", 200)]: 2,
      daybook_records_total: 2,
    });
  });

  it("keep long polls apart from pulls, and are given by a server that has no room", async () => {
    const host = await startSyncServer({ limits: { connections: 2 } });
    await host.post("/dicts/a/pull", { cursor });
    const polls = [
      host.post("/dicts/a/pull", { cursor, wait: 30_000 }),
      host.post("/dicts/watch", { format: 2, wait: 30_000, dicts: [{ name: "b", cursor }] }),
    ];
    await expect
      .poll(() => readMetrics(host.url))
      .toMatchObject({ daybook_requests_in_flight: 3, daybook_dicts_in_memory: 2 });
    await host.post("/dicts/a/pull", { cursor });
    await host.server.close();
    await Promise.all(polls);
    expect(await readMetrics(host.url)).toMatchObject({
      [requests("pull", 200)]: 1,
      [requests("pull", 429)]: 1,
      'daybook_request_duration_seconds_count{route="pull"}': 2,
      'daybook_request_duration_seconds_count{route="poll"}': 1,
      'daybook_request_duration_seconds_count{route="watch"}': 1,
      daybook_requests_in_flight: 1,
    });
  });

  it("count every fault, though the log leaves out repeats", async () => {
    const open = (name) => ({
      ...memoryStorage().open(name),
      read: () => Promise.reject(new Error("The disk is gone.")),
    });
    const error = vi.fn();
    const storage = { ...memoryStorage(), open };
    const host = await startSyncServer({ storage, logger: { error } });
    for (let count = 0; count < 3; count++) await fetch(`${host.url}/health`);
    expect(error).toHaveBeenCalledOnce();
    expect(await readMetrics(host.url)).toMatchObject({
      [requests("health", 503)]: 3,
      daybook_faults_total: 3,
    });
  });

  it("hold no text that a client chose", async () => {
    const host = await startSyncServer({ authorize: () => "secret-user", inspector: true });
    await host.post("/secret-prefix/dicts/secret-dict/push", { cursor, entries: [entry(1)] });
    await host.post("/secret-route", {});
    await host.post("/inspector/api/overview?secret", {});
    await host.post("/metrics", {});
    const metrics = await readMetrics(host.url);
    expect(Object.keys(metrics).join()).not.toContain("secret");
    expect(metrics).toMatchObject({
      [requests("push", 200)]: 1,
      [requests("other", 404)]: 1,
      [requests("inspector", 200)]: 1,
      [requests("metrics", 405)]: 1,
    });
  });

  it("belong to one server, not to its process", async () => {
    const [busy, idle] = [await startSyncServer(), await startSyncServer()];
    await busy.post("/dicts/a/pull", { cursor });
    expect(await readMetrics(idle.url)).not.toHaveProperty([requests("pull", 200)]);
  });
});

it.each([
  ["allows read-metrics", 200, (_request, { action }) => action === "read-metrics"],
  ["allows all else", 401, (_request, { action }) => action !== "read-metrics"],
  ["goes by the dict", 401, (_request, { action, dict }) => action === "log" || dict === "metrics"],
  ["expects a dict", 503, (_request, { action, dict }) => action === "log" || dict.length > 0],
])("/metrics, with an authorize that %s, answers %i", async (_kind, status, authorize) => {
  const server = createServer({ storage: memoryStorage(), authorize, logger });
  onTestFinished(server.close);
  const reply = await server.fetch(new Request("http://localhost/metrics"));
  expect(reply.status).toBe(status);
  expect((await reply.text()).includes("daybook_")).toBe(status === 200);
});
