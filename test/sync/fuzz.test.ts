// DAYBOOK_LONG=1 runs twenty times as many rounds, and DAYBOOK_SEED=n another seed.
import { expect, it } from "vitest";
import { startProcess } from "../support/processes.mjs";

const rounds = process.env.DAYBOOK_LONG ? 600 : 30;
const seed = process.env.DAYBOOK_SEED ?? "1";

// A stall shows as the test's own time limit.
it.each(["routes", "parser"])("survives a fuzz of the %s in a heap of 128 MB", async (part) => {
  const parameters = ["--max-old-space-size=128", `test/sync/fuzz/${part}.mjs`, seed, `${rounds}`];
  const { code, stdout, stderr } = await startProcess(process.execPath, parameters).ended;
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const { accepted, refused } = JSON.parse(stdout);
  expect(Math.min(accepted, refused)).toBeGreaterThan(rounds);
});
