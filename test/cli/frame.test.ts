import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { runDaybook } from "../support/cli.mjs";

test("--version prints the package's version", async () => {
  expect(await runDaybook(["--version"])).toMatchObject({
    code: 0,
    stdout: `${manifest.version}\n`,
  });
});

test("--help goes to standard output and succeeds", async () => {
  const { code, stdout, stderr } = await runDaybook(["--help"]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toContain("Usage: daybook");
});

test("wrong usage exits with 2, and what was typed is shown as text", async () => {
  const { code, stdout, stderr } = await runDaybook(["--\x1b[2Jnope"]);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain("daybook: unknown option '--\\u001b[2Jnope'");
});
