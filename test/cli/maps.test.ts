import { rmSync, truncateSync } from "node:fs";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { batchOf } from "../errors/setup.mjs";
import { runDaybook, startServe } from "../support/cli.mjs";
import { startEndpoint } from "../support/endpoint.mjs";
import { folderWith } from "../support/files.mjs";
import { startProcess } from "../support/processes.mjs";

const sound = JSON.stringify({ version: 3, sources: ["a.ts"], mappings: "AACE" });
const env = { DAYBOOK_TOKEN: "s3cret" };
const upload = (folder, url, more = [], options = { env }) =>
  runDaybook(
    ["maps", "upload", folder, "--url", url, "--app", "api", "--release", "@acme/api@1", ...more],
    options,
  );

test("errors of real Node bundles name their source, after an upload and a restart", async () => {
  const path = folderWith({
    "src/pay.ts": 'export function pay(sum: number) {\n  throw new Error("declined " + sum);\n}\n',
    "src/main.ts":
      'import { pay } from "./pay";\ntry {\n  pay(7);\n} catch (error) {\n  console.log(error.stack);\n}\n',
    "dist/broken.js": "run();",
    "dist/broken.js.map": sound.slice(0, 20),
    "dist/style.css.map": "not a script's",
    "dist/vendor.js": "run();\n//# sourceMappingURL=gone.map",
  });
  const bundles = {
    "dist/linked.cjs": { sourcemap: "linked", format: "cjs" },
    "dist/jobs/my inline.mjs": { sourcemap: "inline", format: "esm", footer: { js: "// end" } },
    "dist/jobs/deep/hidden.js": { sourcemap: "external", format: "cjs" },
  };
  const stacks = [];
  for (const [name, options] of Object.entries(bundles)) {
    const outfile = path(name);
    await build({
      entryPoints: [path("src/main.ts")],
      outfile,
      bundle: true,
      minify: true,
      ...options,
    });
    stacks.push((await startProcess(process.execPath, [outfile]).ended).stdout);
  }

  const flags = ["--dir", path("data"), "--json"];
  const first = await startServe(flags, { env });
  const refused = await upload(path("dist"), first.url, [], { env: { DAYBOOK_TOKEN: "wrong" } });
  expect(refused.code).toBe(1);
  expect(refused.stderr).toContain("may not upload maps. Check DAYBOOK_TOKEN.");
  const { code, stdout, stderr } = await upload(path("dist"), first.url, ["--json"]);
  expect(code).toBe(1);
  expect(stderr).toContain(`${path("dist/broken.js.map")} is refused: It is not JSON.`);
  expect(stderr).toContain(`vendor.js names the source map ${path("dist/gone.map")}, which is not`);
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, maps: 3, withoutMap: ["vendor.js"] });
  rmSync(path("dist/broken.js.map"));
  const again = await upload(path("dist"), first.url, ["--json"]);
  expect([again.code, JSON.parse(again.stdout).sent]).toEqual([0, 0]);
  first.child.kill();
  await first.ended;

  const { url, printed } = await startServe(flags, { env });
  const records = stacks.map((stack, index) => ({
    message: `failure ${index}`,
    error: { type: "Error", message: "declined 7", stack },
    tags: { app: "api", release: "@acme/api@1" },
  }));
  const headers = { authorization: "Bearer s3cret" };
  await fetch(`${url}/logs`, { method: "POST", headers, body: batchOf(records) });
  for (const index of stacks.keys()) {
    const [line] = await printed(new RegExp(`.*"failure ${index}".*\n`));
    expect(JSON.parse(line).error.stack).toContain(
      "at pay (src/pay.ts:2:9)\n    at src/main.ts:3:3",
    );
  }
});

describe("the command says why it cannot upload", () => {
  const refusal = (status, code, message) => [
    status,
    {},
    JSON.stringify({ error: { code, message } }),
  ];

  test.each([
    [
      "an old server",
      refusal(404, "not-found", "There is no such route."),
      "too old to take source maps",
    ],
    ["no file store", refusal(404, "no-files", "No file store."), "answered 404: No file store."],
    ["an app's page", [200, {}, "<!doctype html>"], "not as a Daybook server does. Check --url."],
    ["a proxy's limit", [413, {}, "<h1>413</h1>"], "A proxy before the server"],
    ["a redirect", [301, { location: "/new" }, ""], "leads to /new"],
  ])("to %s", async (_, reply, message) => {
    const { url, requests } = await startEndpoint(() => reply);
    const { code, stdout, stderr } = await upload(folderWith({ "a.js.map": sound })(), url);
    expect([code, stdout, requests.length]).toEqual([1, "", 1]);
    expect(stderr).toContain(message);
  });

  test.each([
    ["an empty folder", {}, "It has no .js, .mjs or .cjs file."],
    ["a build with no maps", { "a.js": "run();" }, "Build with source maps on."],
    [
      "a map over the limit",
      { "a.js.map": sound },
      "a.js.map is refused: It is larger than 64 MiB.",
    ],
  ])("%s", async (_, files, message) => {
    const path = folderWith(files);
    if (files["a.js.map"]) truncateSync(path("a.js.map"), 2 ** 26 + 1);
    const { url, requests } = await startEndpoint(() => [500, {}, ""]);
    const { code, stderr } = await upload(path(), url);
    expect([code, requests]).toEqual([1, []]);
    expect(stderr).toContain(message);
  });
});
