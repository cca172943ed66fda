import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "@daybook/server";
import { memoryStorage } from "@daybook/storage";
import { httpSync } from "@daybook/sync";
import { bearerAuth } from "@daybook/transports";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { root } from "../../scripts/project.mjs";
import { startServe } from "../support/cli.mjs";
import { openTestDict } from "../support/dicts.mjs";
import { readMetrics } from "../support/metrics.mjs";
import { describeWith } from "../support/requirements.mjs";
import { startCursor as cursor } from "../support/sync.mjs";
import { prepareMachine, sampleWith } from "./machine.mjs";

const patiently = { timeout: 100_000 };
const programs = ["postgres", "nginx", "openssl"];
const bearer = (token) => ({ authorization: `Bearer ${token}` });

async function openDevice({ secrets, fetch }, url, name, options) {
  const authenticator = bearerAuth(secrets.APP_TOKEN);
  const sync = httpSync({ url, authenticator, fetch, live: false, ...options });
  const dict = await openTestDict({ name, sync });
  // `sync` rejects with the same errors.
  dict.on("error", () => {});
  await dict.sync(patiently);
  return dict;
}

describeWith(programs, "a server that is deployed as the page says", () => {
  const cleanUps = [];
  let machine, service, url, idlePoll;

  function post(address, fields, { headers, ...init } = {}) {
    return machine.fetch(address, {
      method: "POST",
      headers: { ...bearer(machine.secrets.APP_TOKEN), ...headers },
      body: JSON.stringify({ protocol: 1, format: 2, cursor, ...fields }),
      ...init,
    });
  }
  const metricsOf = ({ url }) =>
    readMetrics(url, { headers: bearer(machine.secrets.METRICS_TOKEN) });

  beforeAll(async () => {
    machine = await prepareMachine((cleanUp) => cleanUps.unshift(cleanUp));
    service = await machine.startService();
    url = await machine.startProxy(service);
    // It waits while the other tests run.
    const began = performance.now();
    idlePoll = post(`${url}/dicts/watch`, { wait: 30_000, dicts: [{ name: "idle", cursor }] }).then(
      (reply) => ({ reply, waited: performance.now() - began }),
    );
    idlePoll.catch(() => {});
  });
  afterAll(async () => {
    for (const cleanUp of cleanUps) await cleanUp();
  });

  it("wakes a long poll with a write", async () => {
    const writer = await openDevice(machine, url, "woken");
    const poll = post(`${url}/dicts/woken/pull`, { wait: 30_000 });
    // The idle poll, this one and the scrape.
    await expect.poll(() => metricsOf(service)).toMatchObject({ daybook_requests_in_flight: 3 });
    writer.set("title", "News");
    expect(await (await poll).json()).toMatchObject({ entries: [{ ops: [{ value: "News" }] }] });
  });

  it.each(["board", "project/7", "é ?#%2F"])("syncs the dict %j between devices", async (name) => {
    const reader = await openDevice(machine, url, name, { live: true });
    (await openDevice(machine, url, name)).set("name", name);
    await expect.poll(() => reader.getOr("name")).toBe(name);
  });

  it("takes a body just under the server's own limit", async () => {
    const value = randomBytes(2 ** 23 - 200).toString("hex");
    const entry = { writer: "w", number: 1, time: 1, ops: [{ op: "set", path: ["a"], value }] };
    const reply = await post(`${url}/dicts/large/push`, { entries: [entry], brief: true });
    expect(reply.status).toBe(200);
    expect((await openDevice(machine, url, "large")).get("a") === value).toBe(true);
  });

  it("serves the inspector, whose page counts as the server's own", async () => {
    expect(await (await machine.fetch(`${url}/inspector/`)).text()).toContain("page.js");
    const headers = { origin: new URL(url).origin };
    expect((await post(`${url}/inspector/api/overview`, {}, { headers })).status).toBe(200);
  });

  it("gives data for the one token, and metrics for the other", async () => {
    const statuses = [];
    for (const token of [machine.secrets.APP_TOKEN, machine.secrets.METRICS_TOKEN, ""]) {
      const headers = bearer(token);
      statuses.push([
        (await post(`${url}/dicts/board/pull`, {}, { headers })).status,
        (await machine.fetch(`${url}/metrics`, { headers })).status,
      ]);
    }
    expect(statuses).toEqual([
      [200, 401],
      [401, 200],
      [401, 401],
    ]);
  });

  it("limits each address by itself, whatever address a client claims", async () => {
    const limited = await machine.startProxy(
      await machine.startService({ flags: ["--max-rate", "1"] }),
    );
    // It counts as ten requests, which are a whole burst.
    const dicts = Array.from({ length: 100 }, (_, index) => ({ name: `dict${index}`, cursor }));
    let claimed = 0;
    async function statusFrom(localAddress) {
      const headers = { "x-real-ip": `192.0.2.${++claimed}` };
      return (await post(`${limited}/dicts/watch`, { wait: 0, dicts }, { localAddress, headers }))
        .status;
    }
    await expect.poll(() => statusFrom("127.0.0.2")).toBe(429);
    expect(await statusFrom("127.0.0.3")).toBe(200);
  });

  it("keeps a device on one of two servers, until that one stops cleanly", async () => {
    const services = await Promise.all([machine.startService(), machine.startService()]);
    const dict = await openDevice(machine, await machine.startProxy(...services), "shared");
    for (const number of [1, 2, 3, 4]) {
      dict.set("number", number);
      await dict.sync(patiently);
    }
    const counts = (await Promise.all(services.map(metricsOf))).map(
      (metrics) => metrics['daybook_entries_total{result="accepted"}'],
    );
    expect(counts.toSorted()).toEqual([0, 4]);

    const stopped = await services[counts.indexOf(4)].kill("SIGTERM");
    expect(stopped).toMatchObject({ code: 0, stderr: "" });
    dict.set("number", 5);
    await dict.sync(patiently);
    expect((await openDevice(machine, url, "shared")).get("number")).toBe(5);
  });

  it("moves from files, and comes back from a backup, with its devices going on", async () => {
    // A machine of its own, since the first has a poll waiting.
    const ends = [];
    onTestFinished(async () => {
      for (const end of ends) await end();
    });
    const own = { ...(await prepareMachine((end) => ends.unshift(end))), fetch };
    const onFiles = await startServe(["--dir", own.localize("/var/lib/daybook")]);
    const { port } = new URL(onFiles.url);
    const open = () => openDevice(own, onFiles.url, "board");
    const [early, late] = [await open(), await open()];
    async function write(dict, key) {
      dict.set(key, 1);
      await dict.sync(patiently);
    }
    await write(late, "onFiles");
    await onFiles.kill("SIGTERM");

    await own.run(sampleWith("daybook copy"));
    const onPostgres = await own.startService({ port });
    await write(late, "moved");
    await write(early, "saved");
    await own.run(sampleWith("pg_dump"));
    await write(late, "lost");
    await onPostgres.kill("SIGTERM");

    await own.run(sampleWith("pg_restore"));
    await own.startService({ port });
    await write(early, "restored");
    expect(early.get([])).toEqual({ onFiles: 1, moved: 1, saved: 1, restored: 1 });
    await expect(late.sync(patiently)).rejects.toMatchObject({ code: "diverged" });
    await late.resync("merge");
    await write(late, "merged");
    expect((await open()).get([])).toEqual({ ...early.get([]), lost: 1, merged: 1 });
  });

  it("lets a poll wait for as long as the server allows", async () => {
    const { reply, waited } = await idlePoll;
    expect(await reply.json()).toMatchObject({ news: [] });
    expect(waited).toBeGreaterThan(29_000);
  });
});

it("the page lists every metric, and its alerts name no other", async () => {
  const server = createServer({ storage: memoryStorage() });
  onTestFinished(server.close);
  const text = await (await server.fetch(new Request("http://localhost/metrics"))).text();
  const served = text.match(/(?<=^# TYPE )\w+/gm);
  const page = readFileSync(join(root, "docs/deployment.md"), "utf8");
  expect(page.match(/(?<=^\| `)daybook_\w+/gm).toSorted()).toEqual(served.toSorted());
  const alerted = sampleWith("alert:")
    .replaceAll("_bucket", "")
    .match(/daybook_\w+/g);
  expect(served).toEqual(expect.arrayContaining(alerted));
});
