import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { execute } from "../support/consumer.mjs";
import { startScript } from "../support/processes.mjs";
import { scratchFolder } from "../support/scratch.mjs";

it("says what to do in a clone that lacks the released commit", async () => {
  const cwd = scratchFolder();
  cpSync(join(root, "scripts"), join(cwd, "scripts"), { recursive: true });
  await execute(cwd, "git", ["init", "--quiet"]);
  const script = '(await import("./scripts/released.mjs")).ensureReleased();';
  const { code, stderr } = await startScript(script, { cwd }).ended;
  expect(code).toBe(1);
  expect(stderr).toMatch(/commit 465c936, which git cannot find in .*git fetch --unshallow/);
});
