import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ESLint } from "eslint";
import typescript from "typescript-eslint";
import { expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const imports = { "#platform": { browser: "./src/web.ts", default: "./src/node.ts" } };

/** Lints `a.ts` of a package made of `sources`, by the project's own configuration. */
async function findCircles(sources) {
  const cwd = scratchFolder();
  const files = { ...sources, "../package.json": JSON.stringify({ imports }) };
  for (const [name, text] of Object.entries(files)) {
    const path = join(cwd, "packages/core/src", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  const eslint = new ESLint({
    cwd,
    overrideConfigFile: join(root, "eslint.config.mjs"),
    overrideConfig: typescript.configs.disableTypeChecked,
  });
  const [{ messages }] = await eslint.lintFiles("packages/core/src/a.ts");
  return messages
    .filter(({ ruleId }) => ruleId === "daybook/no-import-circles")
    .map(({ line, message }) => `${line}: ${message.split(": ")[1]}`);
}

it.each([
  ["a value", 'import { a } from "./a.js";'],
  ["a type", 'import type { A } from "./a.js";'],
  ["a type named in place", 'export type B = import("./a.js").A;'],
  ["a re-export", 'export * from "./a.js";'],
  ["a dynamic import", 'export const load = () => import("./a.js");'],
])("reports a circle that is closed by %s", async (_, source) => {
  expect(await findCircles({ "a.ts": '\nimport "./b.js";', "b.ts": source })).toEqual([
    "2: a.ts → b.ts → a.ts.",
  ]);
});

it.each(["web.ts", "node.ts"])("follows #platform into %s, and through folders", async (file) => {
  const sources = {
    "a.ts": 'import "#platform";',
    [file]: 'import "./inner/c.js";',
    "inner/c.ts": 'import "../a.js";',
  };
  expect(await findCircles(sources)).toEqual([`1: a.ts → ${file} → inner/c.ts → a.ts.`]);
});

it("accepts two ways to one file, and an import that stands in a comment", async () => {
  const sources = {
    "a.ts": 'import "./b.js";\nimport "./c.js";',
    "b.ts": 'import "./c.js";',
    "c.ts": '// import "./a.js";',
  };
  expect(await findCircles(sources)).toEqual([]);
});
