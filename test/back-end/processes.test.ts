// Followers on files, with the built package in other processes.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileStorage } from "@daybook/storage/node";
import { expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { runDaybook } from "../support/cli.mjs";
import { startScript } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { record, startServer, write } from "./support.mjs";

const imports = (folder) => `
  import { openDict } from "daybook";
  import { fileStorage } from "daybook/node";
  import { createServer } from "daybook/server";
  const storage = fileStorage(${JSON.stringify(folder)});`;

async function withStoppedFollower() {
  const folder = scratchFolder();
  const server = startServer({ storage: fileStorage(folder) });
  await record(server).stop();
  return { folder, server };
}

it("a follower goes on from what version 1 has stored", async () => {
  const folder = scratchFolder();
  cpSync(join(root, "test/back-end/fixtures/followers-1"), folder, { recursive: true });
  const { seen } = record(startServer({ storage: fileStorage(folder) }), "mailer");
  await expect.poll(() => seen.toSorted()).toEqual(["later:1", "stuck:2", "stuck:3"]);
});

it.each([
  ["openDict", 'openDict("a", { storage })'],
  ["dicts.open", 'createServer({ storage }).dicts.open("a")'],
])("a follower sees what a script that uses %s saves as it exits", async (_, opening) => {
  const { folder, server } = await withStoppedFollower();
  const script = `${imports(folder)} (await ${opening}).set("n", 1); process.exit();`;
  expect(await startScript(script).ended).toMatchObject({ code: 0, stderr: "" });
  const { seen } = record(server);
  await expect.poll(() => seen).toEqual(["a:1"]);
});

it("the same holds for a dict that was open before the follower was registered", async () => {
  const folder = scratchFolder();
  const script = startScript(`${imports(folder)}
    const dict = await openDict("a", { storage });
    process.stdin.once("data", () => { dict.set("n", 1); process.exit(); });
    console.log("open");`);
  await script.printed(/open/);
  const server = startServer({ storage: fileStorage(folder) });
  const { seen } = record(server);
  await expect.poll(() => server.storage.list()).toContain("daybook:places:a");
  script.child.stdin.write("go");
  await expect.poll(() => seen).toEqual(["a:1"]);
});

it("a process that only follows stays alive, and another takes over when it is killed", async () => {
  const { folder, server } = await withStoppedFollower();
  await write(server, "a", 1);
  const worker = startScript(`${imports(folder)}
    createServer({ storage }).follow("recorder", async ({ get }) => {
      console.log("at", get("n"));
      if (get("n") === 2) await new Promise(() => {});
    });`);
  await worker.printed(/at 1/);
  const { seen } = record(server);
  await write(server, "a", 2, 3);
  await worker.printed(/at 2/);
  expect(seen).toEqual([]);
  await worker.kill();
  await expect.poll(() => seen.slice(-2)).toEqual(["a:2", "a:3"]);
});

it("the command's import reaches a follower, and its compact keeps what one has yet to see", async () => {
  const { folder, server } = await withStoppedFollower();
  const run = (parameters, input) =>
    runDaybook(["dict", ...parameters, "--dir", folder], { input });
  expect((await run(["import", "a", "-"], '{"n":1}')).code).toBe(0);
  expect((await run(["compact", "a"])).stdout).toBe(
    'Compacted "a": its history now starts at position 0. A follower has yet to see the 1 entry after that.\n',
  );
  const { seen, stop } = record(server);
  await expect.poll(() => seen).toEqual(["a:1"]);
  await stop();
  expect((await run(["compact", "a"])).stdout).toContain("starts at position 1.\n");
});
