import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { httpSync } from "@daybook/sync";
import { expect, onTestFinished, test } from "vitest";
import { openTestDict } from "../support/dicts.mjs";
import { freePort } from "../support/ports.mjs";
import { startPostgres } from "../support/postgres.mjs";
import { startProcess } from "../support/processes.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { upTo } from "./support.mjs";

const rounds = process.env.DAYBOOK_LONG ? 10 : 1;
const names = ["a", "b", "c"];
const patiently = { timeout: 90_000, interval: 100 };

/**
 * Pushes one entry at a time, to each server in turn, and never one that has been acknowledged. A
 * real client would make good what the servers lose, and hide it.
 */
async function pushUntil(signal, urls, dict, writer, acknowledged) {
  let cursor = { epoch: "", position: 0, last: 0 };
  for (let number = 1, tries = 0, isSent = false; isSent || !signal.aborted; tries++) {
    const ops = [
      { op: "ensure", path: ["count"], value: 0 },
      { op: "increment", path: ["count"], value: 1 },
      { op: "ensure", path: ["numbers", writer], value: [] },
      { op: "push", path: ["numbers", writer], value: number, ids: [number] },
    ];
    const entries = [{ writer, number, time: Date.now(), ops }];
    const body = JSON.stringify({ protocol: 1, cursor, entries });
    const url = `${urls[tries % urls.length]}/dicts/${dict}/push`;
    const reply = await fetch(url, { method: "POST", body })
      .then((response) => response.json())
      .catch(() => ({ error: { code: "unavailable" } }));
    expect(reply.error?.code ?? "unavailable").toBe("unavailable");
    cursor = reply.cursor ?? cursor;
    const last = reply.snapshot
      ? new Map(JSON.parse(reply.snapshot.text).writers).get(writer)
      : reply.entries?.findLast((entry) => entry.writer === writer)?.number;
    isSent = last !== number;
    if (!isSent) acknowledged[writer] = number++;
    await sleep(reply.error ? 50 : 10);
  }
}

describeWith("postgres", "two servers on one Postgres", () => {
  test(
    "keep each acknowledged write once, and their follower sees all in order, through kills of all three",
    { timeout: rounds * 240_000 },
    async () => {
      const postgres = await startPostgres({ onEnd: onTestFinished });
      const file = join(scratchFolder(), "followed.jsonl");
      writeFileSync(file, "");
      const followed = () => readFileSync(file, "utf8").split("\n").slice(0, -1).map(JSON.parse);
      const servers = new Map();
      async function start(port) {
        const parameters = ["test/back-end/following-server.mjs", postgres.url, port, file];
        servers.set(port, startProcess(process.execPath, parameters));
        await servers.get(port).printed(/up/);
      }
      const ports = [String(await freePort()), String(await freePort())];
      const urls = ports.map((port) => `http://127.0.0.1:${port}`);
      await Promise.all(ports.map(start));

      const load = new AbortController();
      const acknowledged = Object.fromEntries(names.map((name) => [name, {}]));
      const writers = names.flatMap((name) =>
        ["one", "two"].map((writer) =>
          pushUntil(load.signal, urls, name, writer, acknowledged[name]),
        ),
      );
      onTestFinished(() => load.abort());
      const countOf = (name) => Object.values(acknowledged[name]).reduce((a, b) => a + b, 0);
      async function moreWrites() {
        const wanted = names.map((name) => countOf(name) + 20);
        const hasMore = () => names.every((name, index) => countOf(name) >= wanted[index]);
        await expect.poll(hasMore, patiently).toBe(true);
      }
      async function findLeader() {
        const { length } = followed();
        await expect.poll(() => followed().length, patiently).toBeGreaterThan(length);
        return followed().at(-1).port;
      }
      async function killServer(port) {
        expect((await servers.get(port).kill()).signal).toBe("SIGKILL");
        await moreWrites();
        await start(port);
        await moreWrites();
      }

      await moreWrites();
      for (let round = 0; round < rounds; round++) {
        const leader = await findLeader();
        await killServer(ports.find((port) => port !== leader));
        await postgres.restart();
        await moreWrites();
        await killServer(leader);
        await postgres.restart();
        await moreWrites();
      }
      load.abort();
      await Promise.all(writers);

      for (const name of names) {
        const count = countOf(name);
        const dict = await openTestDict({ name, sync: httpSync({ url: urls[0], live: false }) });
        await dict.sync();
        const { one, two } = acknowledged[name];
        expect(dict.get([])).toEqual({ count, numbers: { one: upTo(one), two: upTo(two) } });

        const calls = () => followed().filter((call) => call.dict === name);
        await expect.poll(() => calls().at(-1).counts[1], patiently).toBe(count);
        // After a kill it may go back, but it never passes over an entry.
        const steps = calls().map(({ counts: [before, after] }, index, all) => {
          return after === before + 1 && before <= (all[index - 1]?.counts[1] ?? 0);
        });
        expect(steps).not.toContain(false);
        expect(new Set(calls().map(({ id }) => id)).size).toBe(count);
      }
    },
  );
});
