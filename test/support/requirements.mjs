import { describe } from "vitest";
import { describeMissing, findProgram, isRequired } from "../../scripts/programs.mjs";

/** A suite that needs outside programs. Without one it is skipped, or in CI it fails. */
export function describeWith(needed, title, suite) {
  const missing = [needed].flat().find((name) => !findProgram(name));
  if (!missing) return describe(title, suite);
  if (isRequired(missing)) throw new Error(describeMissing(missing));
  return describe.skip(`${title} (did not run: ${missing} is missing)`, suite);
}

/** The folder of real data, which is kept outside the project. */
export const corpus = process.env.DAYBOOK_CORPUS;

export function describeWithCorpus(title, suite) {
  if (corpus) return describe(title, suite);
  return describe.skip(`${title} (did not run: DAYBOOK_CORPUS is not set)`, suite);
}
