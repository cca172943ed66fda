import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import {
  chooseFile,
  listEntryPoints,
  readPublicApi,
  reportFile,
} from "../../scripts/public-api.mjs";
import { startScript } from "../support/processes.mjs";

describe("the public API", () => {
  const { report, values } = readPublicApi();

  it("is the one in api-report.txt", () => {
    expect(report, "If the change is meant, run `npm run api`").toBe(
      readFileSync(reportFile, "utf8"),
    );
  });

  it.each(["node", "browser", "node require", "browser require"])(
    "has in its %s build the values that its types declare",
    async (conditions) => {
      const paths = listEntryPoints().map(({ name, files }) => [
        name,
        chooseFile(files, ...conditions.split(" ")),
      ]);
      const { stdout, stderr } = await startScript(`
      const require = (await import("node:module")).createRequire(process.cwd() + "/");
      const load = (path) => (path.endsWith(".cjs") ? require(path) : import(path));
      const names = {};
      for (const [name, path] of ${JSON.stringify(paths)}) names[name] = Object.keys(await load(path)).sort();
      console.log(JSON.stringify(names));
    `).ended;
      expect(stderr).toBe("");
      expect(JSON.parse(stdout)).toEqual(values);
    },
  );
});
