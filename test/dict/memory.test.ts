import { expect, it } from "vitest";
import { startScript } from "../support/processes.mjs";

it("keeps no old copy of a long string for each edit that can be undone", async () => {
  const script = startScript(
    `
    import { memoryStorage, openDict } from "daybook";
    const dict = await openDict("test", { storage: memoryStorage(), initial: { text: "x".repeat(1e6) } });
    for (let edit = 0; edit < 300; edit++) dict.splice("text", edit, 20, "y".repeat(21));
    while (dict.undo());
    console.log(dict.get("text") === "x".repeat(1e6));
    `,
    { env: { NODE_OPTIONS: "--max-old-space-size=100" } },
  );
  expect(await script.ended).toMatchObject({ code: 0, stdout: "true\n" });
});
