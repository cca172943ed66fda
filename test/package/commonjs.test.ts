// The packed package in a CommonJS project, installed with --legacy-peer-deps as many of those are.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { ensureInstalled, root } from "../../scripts/project.mjs";
import { execute, install, pack } from "../support/consumer.mjs";
import { startProcess } from "../support/processes.mjs";

const jestFolder = join(root, "test/package/jest");
const folder = mkdtempSync(join(tmpdir(), "daybook-"));
const node = (...parameters) => execute(folder, process.execPath, parameters);
const write = (name, text) => writeFileSync(join(folder, name), text);

beforeAll(async () => {
  ensureInstalled(jestFolder);
  const { tarball } = await pack(folder);
  await install(
    folder,
    "--legacy-peer-deps",
    tarball,
    "react",
    "yjs",
    "@types/node",
    "@types/react",
  );
  write("package.json", '{ "private": true }');
  cpSync(join(root, "test/package/fixtures"), folder, { recursive: true });
}, 600_000);
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

it.each(["node", "jsdom"])("runs in Jest's %s environment, with no transform", async (name) => {
  cpSync(join(jestFolder, "uses-daybook.cjs"), join(folder, "daybook.test.js"));
  const config = JSON.stringify({ testEnvironment: name, transform: {}, cacheDirectory: "cache" });
  const jest = join(jestFolder, "node_modules/jest/bin/jest.js");
  const results = JSON.parse(await node(jest, "--json", "--no-watchman", "--config", config));
  expect(results).toMatchObject({ success: true, numPendingTests: 0 });
  expect(results.numPassedTests).toBeGreaterThan(12);
});

it.each([
  ["node10", { module: "CommonJS", ignoreDeprecations: "6.0" }],
  ["node16", { module: "Node16" }],
  ["bundler", { module: "Preserve" }],
])("compiles with %s resolution", async (moduleResolution, options) => {
  const files = ["commonjs-types.ts"];
  if (moduleResolution === "node16") {
    // An ES module takes a logger that a CommonJS one made.
    write(
      "app.mts",
      `import type { Logger } from "daybook";
      import { log } from "./commonjs-types.js";
      export const shared: Logger = log;`,
    );
    files.push("app.mts");
  } else {
    // Yjs's own declarations are an ES module's, which node16 keeps from CommonJS.
    files.push("yjs-types.ts");
  }
  const compilerOptions = {
    ...options,
    moduleResolution,
    target: "ES2022",
    lib: ["ES2022"],
    types: ["node"],
    strict: true,
    declaration: true,
    noEmit: true,
    // Only node16 finds fault with what the declarations themselves import.
    skipLibCheck: moduleResolution !== "node16",
    skipDefaultLibCheck: true,
  };
  write("tsconfig.json", JSON.stringify({ files, compilerOptions }));
  expect(await node(join(root, "node_modules/typescript/bin/tsc"))).toBe("");
});

it.each([
  ["one build, where Node can require an ES module", [], true],
  ["both builds, where it cannot", ["--no-experimental-require-module"], false],
])("shares loggers, classes and locks in %s", async (_, flags, isOneBuild) => {
  for (const name of ["data", ".daybook"])
    rmSync(join(folder, name), { recursive: true, force: true });
  expect(JSON.parse(await node(...flags, "both-builds.mjs"))).toEqual({
    isOneBuild,
    records: [["required", 7]],
    isClassShared: true,
    locks: { holders: 1, winners: 1 },
    count: 40,
    pending: 0,
  });
});

it.each([[[]], [["--no-experimental-require-module"]]])(
  "binds a Y.Doc through import and one through require, with the flags %j",
  async (flags) => {
    const text = "i".repeat(50) + "r".repeat(50);
    expect(JSON.parse(await node(...flags, "yjs-builds.mjs"))).toEqual([text, text]);
  },
);

it.each(["daybook", "./node_modules/daybook/dist/cjs/node/index.cjs"])(
  "stores what the app registered with its own superjson, through require(%j)",
  async (specifier) => {
    write(
      "registers.js",
      `
      const { openDict, memoryStorage } = require("${specifier}");
      class Money { cents = 5; }
      require("superjson").registerClass(Money);
      openDict("prices", { storage: memoryStorage() }).then((dict) => {
        dict.set("price", new Money());
        console.log(dict.get("price") instanceof Money);
      });`,
    );
    expect(await node("registers.js")).toBe("true\n");
  },
);

it("starts `daybook serve`", async () => {
  const command = ["node_modules/daybook/dist/node/cli.js", "serve", "--port", "0"];
  const { output } = startProcess(process.execPath, command, { cwd: folder });
  const address = /http:\/\/127\.0\.0\.1:\d+/;
  await expect.poll(() => output.stdout + output.stderr).toMatch(address);
  const [url] = address.exec(output.stdout + output.stderr);
  expect((await fetch(`${url}/health`)).status).toBe(200);
});
