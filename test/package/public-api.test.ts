import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { listEntryPoints, readPublicApi, reportFile } from "../../scripts/public-api.mjs";
import { startScript } from "../support/processes.mjs";

describe("the public API", () => {
  const { report, values } = readPublicApi();

  it("is the one in api-report.txt", () => {
    expect(report, "If the change is meant, run `npm run api`").toBe(
      readFileSync(reportFile, "utf8"),
    );
  });

  it.each(["node", "browser"])(
    "has in its %s build the values that its types declare",
    async (condition) => {
      const paths = listEntryPoints().map(({ name, files }) => [
        name,
        files[condition] ?? files.default,
      ]);
      const { stdout, stderr } = await startScript(`
      const names = {};
      for (const [name, path] of ${JSON.stringify(paths)}) names[name] = Object.keys(await import(path));
      console.log(JSON.stringify(names));
    `).ended;
      expect(stderr).toBe("");
      expect(JSON.parse(stdout)).toEqual(values);
    },
  );
});
