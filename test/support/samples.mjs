import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/project.mjs";

/** The fenced code blocks in Markdown, each with its language and the number of its first line. */
export function parseSamples(markdown) {
  const text = markdown.replaceAll("\r\n", "\n");
  return [...text.matchAll(/^( *)(`{3,})(\w*).*\n([^]*?)^ *\2$/gm)].map((match) => {
    const [, indent, , language, code] = match;
    return {
      language,
      code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
      line: text.slice(0, match.index).split("\n").length + 1,
    };
  });
}

export function readSamples(file) {
  return parseSamples(readFileSync(join(root, file), "utf8"));
}

/** These import real frameworks, beside which test/integrations compiles and runs them. */
export function isRecipe({ page, code }) {
  return page === "docs/recipes.md" || (page === "README.md" && code.includes('from "fastify"'));
}
