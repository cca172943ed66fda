// Programs that were written against the released API go on compiling. That what the types declare
// is there at run time is shown by test/package/public-api.test.ts.
import { describe, expect, it } from "vitest";
import { listReleasedFiles, readReleasedFile } from "../../scripts/released.mjs";
import { parseSamples } from "../support/samples.mjs";
import { findTypeErrors, isTypeScript } from "../support/type-errors.mjs";
import { claimsOf } from "./report-claims.mjs";

const report = readReleasedFile("api-report.txt");

describe("the released API report", () => {
  it("is satisfied: each name, member and signature in it still holds", () => {
    const claims = claimsOf(report);
    expect(claims.length).toBeGreaterThan(130);
    expect(findTypeErrors(claims)).toEqual([]);
  });

  it("would not be, had an export, an option, a method or a way to call gone", () => {
    const richer = report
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

it("compiles the released manual's samples and the released typed programs", () => {
  const samples = listReleasedFiles()
    .filter((page) => page.endsWith(".md"))
    .flatMap((page) => parseSamples(readReleasedFile(page)).map((sample) => ({ ...sample, page })))
    .filter(isTypeScript);
  const programs = [
    "test/dict/typed-use.ts",
    "test/package/fixtures/browser-types.ts",
    "test/package/fixtures/node-types.ts",
  ].map((page) => ({ page, code: readReleasedFile(page) }));
  expect(samples.length).toBeGreaterThan(20);
  expect(findTypeErrors([...samples, ...programs])).toEqual([]);
});
