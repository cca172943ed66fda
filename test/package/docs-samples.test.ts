import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { isRecipe, parseSamples, readSamples } from "../support/samples.mjs";
import { findTypeErrors, isTypeScript } from "../support/type-errors.mjs";

function listPages() {
  const inFolder = (folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`);
  const examples = inFolder("examples").map((folder) => `${folder}/README.md`);
  return [...readdirSync(root), ...inFolder("docs"), ...examples].filter(
    (page) => page.endsWith(".md") && existsSync(join(root, page)),
  );
}

describe("the manual's TypeScript samples", () => {
  const mistaken = ["Text", "", "  ```ts", '  import { getLoger } from "daybook";', "  ```"];

  it("compile against the built package, and one with a mistake would not", () => {
    const onPage = (page, samples) => samples.map((sample) => ({ ...sample, page }));
    const samples = listPages()
      .flatMap((page) => onPage(page, readSamples(page)))
      .filter((sample) => isTypeScript(sample) && !isRecipe(sample));
    expect(samples.length).toBeGreaterThan(3);

    const control = onPage("mistaken.md", parseSamples(mistaken.join("\n")));
    expect(findTypeErrors([...samples, ...control])).toEqual([
      `mistaken.md:4: '"daybook"' has no exported member named 'getLoger'. Did you mean 'getLogger'?`,
    ]);
  });
});
