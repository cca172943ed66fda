import { httpSync } from "@daybook/sync";
import { expect, test } from "vitest";
import { startServe } from "../support/cli.mjs";
import { openTestDict } from "../support/dicts.mjs";
import { describeWith } from "../support/requirements.mjs";
import { scratchFolder } from "../support/scratch.mjs";
import { shareInspector } from "./setup.mjs";

describeWith("chromium", "daybook serve", () => {
  const inspect = shareInspector();

  test("prints the address of the built inspector, which takes DAYBOOK_TOKEN", async () => {
    const { url, printed } = await startServe(["--dir", scratchFolder()], {
      env: { DAYBOOK_TOKEN: "s3cret" },
    });
    expect((await printed(/Inspector: (.*)\n/))[1]).toBe(`${url}/inspector/`);
    expect((await fetch(url)).url).toBe(`${url}/inspector/`);
    const authenticator = ({ headers }) => headers.set("authorization", "Bearer s3cret");
    const dict = await openTestDict({ sync: httpSync({ url, authenticator, live: false }) });
    dict.set("seen", new Set([1n]));
    await dict.sync();

    const { page, rows, press } = await inspect({ url }, "#dict=test");
    await page.getByLabel("Token").fill("s3cret");
    await press("Enter");
    await rows("State").toEqual(["seen: Set(1) {1n}"]);
  });

  test("leaves it out with --no-inspector", async () => {
    const { url, output } = await startServe(["--dir", scratchFolder(), "--no-inspector"]);
    expect(output.stdout).not.toContain("Inspector");
    expect((await fetch(`${url}/inspector/`)).status).toBe(404);
  });
});
