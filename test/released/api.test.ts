// Programs that were written against the released API go on compiling. That what the types declare
// is there at run time is shown by test/package/public-api.test.ts.
import { describe, expect, it } from "vitest";
import { listReleasedFiles, readReleasedFile, releases } from "../../scripts/released.mjs";
import { isRecipe, parseSamples } from "../support/samples.mjs";
import { findTypeErrors, isTypeScript } from "../support/type-errors.mjs";
import { claimsOf } from "./report-claims.mjs";

describe("the API report", () => {
  it.each(releases)("of %s is satisfied: each name, member and signature holds", (release) => {
    const claims = claimsOf(readReleasedFile("api-report.txt", release));
    expect(claims.length).toBeGreaterThan(130);
    expect(findTypeErrors(claims)).toEqual([]);
  });

  it("would not be, had an export, an option, a method or a way to call gone", () => {
    const richer = readReleasedFile("api-report.txt")
      .replace("function flush()", "function gone(): void;\n\nfunction flush()")
      .replace("interface HttpSyncOptions {", "$&\n    readonly retries?: number;")
      .replace("    isRoot(): boolean;", "$&\n    isLeaf(): boolean;")
      .replace("function bearerAuth(token: string", "$& | number");
    const broken = findTypeErrors(claimsOf(richer)).map((error) => error.split(":")[0]);
    expect([...new Set(broken)]).toEqual([
      "daybook HttpSyncOptions",
      "daybook Logger",
      "daybook bearerAuth",
      "daybook gone",
    ]);
  });
});

it.each(releases)("compiles the manual's samples and the typed programs of %s", (release) => {
  const read = (page) => readReleasedFile(page, release);
  const files = listReleasedFiles(release);
  const samples = files
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) => parseSamples(read(page)).map((sample) => ({ ...sample, page })))
    .filter((sample) => isTypeScript(sample) && !isRecipe(sample));
  const programs = files
    .filter((page) => /^test\/(dict\/typed-.*use|package\/fixtures\/.*-types)\.ts$/.test(page))
    .map((page) => ({ page, code: read(page) }));
  expect(programs.length).toBeGreaterThan(2);
  expect(samples.length).toBeGreaterThan(20);
  expect(findTypeErrors([...samples, ...programs])).toEqual([]);
});
