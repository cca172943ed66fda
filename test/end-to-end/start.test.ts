import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { root } from "../../scripts/project.mjs";
import { copyCheckout } from "../support/consumer.mjs";
import { freePort, listen } from "../support/http.mjs";
import { startProcess } from "../support/processes.mjs";
import { startRegistry } from "../support/registry.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { boardSettings, launchBoard } from "../support/task-board.mjs";

describe("npm start", () => {
  // The long form starts from a fresh clone, and so installs and builds too.
  it("prints the address of the board, on the port in PORT", { timeout: 600_000 }, async () => {
    const cwd = process.env.DAYBOOK_LONG ? await copyCheckout(scratchFolder()) : root;
    const port = await freePort();
    const registry = await startRegistry();
    onTestFinished(registry.close);
    const env = { ...registry.env, ...boardSettings({ PORT: String(port) }) };
    const npm = startProcess("npm", ["start"], { cwd, env, detached: true });
    // Like Ctrl+C in a terminal, this reaches npm's children too.
    onTestFinished(() => void (npm.child.exitCode ?? process.kill(-npm.child.pid, "SIGINT")));

    const [url] = await npm.printed(/http:\S+(?=\n)/);
    expect(url).toBe(`http://127.0.0.1:${port}`);
    expect(await (await fetch(url)).text()).toContain("<h1>Task board</h1>");
    expect(await (await fetch(`${url}/health`)).json()).toEqual({ status: "ok" });
    expect(existsSync(join(cwd, "dist/types/index.d.ts"))).toBe(true);
  });

  it.each([
    [{ PORT: "eighty" }, 'PORT must be a number from 0 to 65535, not "eighty".\n'],
    [
      { SLACK_WEBHOOK_URL: "T0/B0/secret" },
      expect.stringMatching(/^SLACK_WEBHOOK_URL must be.*\n$/),
    ],
  ])("names the setting that is wrong in %o", async (settings, stderr) => {
    expect(await launchBoard(settings).ended).toMatchObject({ code: 1, stderr });
  });

  it("says so when the port is taken", async () => {
    const { port } = await listen(() => {});
    expect(await launchBoard({ PORT: String(port) }).ended).toMatchObject({
      code: 1,
      stderr: `Port ${port} is in use. Choose another with PORT.\n`,
    });
  });
});
