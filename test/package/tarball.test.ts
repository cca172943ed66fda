import { join } from "node:path";
import { expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { root } from "../../scripts/project.mjs";
import { execute, pack } from "../support/consumer.mjs";
import { scratchFolder } from "../support/scratch.mjs";

it("packs the build alone, and is clean for publint and arethetypeswrong", async () => {
  const { tarball, files } = await pack(scratchFolder());
  expect(files.filter((file) => !file.startsWith("dist/")).sort()).toEqual([
    "LICENSE",
    "README.md",
    "package.json",
  ]);

  const check = (name, ...parameters) =>
    execute(root, join(root, "node_modules/.bin", name), [tarball, ...parameters]);
  expect(await check("publint", "--strict")).toContain("All good!");

  // The table that attw prints changes its layout with the terminal, so its JSON is read.
  const report = await check("attw", "--no-definitely-typed", "--format=json");
  const { entrypoints, problems } = JSON.parse(report).analysis;
  expect(Object.keys(entrypoints)).toEqual(Object.keys(manifest.exports));
  expect(problems).toEqual([]);
});
