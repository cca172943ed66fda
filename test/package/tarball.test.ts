import { join } from "node:path";
import { expect, it } from "vitest";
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
  expect(await check("attw", "--profile", "esm-only", "--no-definitely-typed")).toMatch(
    /node16 \(from ESM\).*🟢/,
  );
});
