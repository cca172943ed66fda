import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build, transform } from "esbuild";
import { describe, expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { copyCheckout, execute, install, pack } from "../support/consumer.mjs";
import { startProcess } from "../support/processes.mjs";
import { readSamples } from "../support/samples.mjs";
import { scratchFolder } from "../support/scratch.mjs";

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const example = readSamples("README.md").find(({ language }) => /^(ts|js)$/.test(language));
const node = (folder, ...parameters) => execute(folder, process.execPath, parameters);

async function checkFirstExample(folder) {
  const { code } = await transform(example.code, { loader: "ts" });
  writeFileSync(join(folder, "example.js"), code);
  // The second run finds what the first one saved.
  for (const visit of [1, 2]) {
    const run = await startProcess(process.execPath, ["example.js"], { cwd: folder }).ended;
    expect(run).toMatchObject({ code: 0, stdout: `[info | app]: visit ${visit}\n`, stderr: "" });
  }
}

async function checkRequire(folder) {
  const script = `
    require("daybook").getLogger("app").info("required");
    require("daybook/node").fileStorage("data");
    import("daybook").then(({ getLogger }) => console.log(getLogger("app") === require("daybook").getLogger("app")));
  `;
  writeFileSync(join(folder, "required.cjs"), script);
  const lines = (await node(folder, "required.cjs")).trim().split("\n");
  expect(lines.sort()).toEqual(["[info | app]: required", "true"]);
}

async function checkTypes(folder, skipLibCheck) {
  cpSync(join(root, "test/package/fixtures"), folder, { recursive: true });
  writeFileSync(join(folder, "example.ts"), example.code);
  const projects = {
    browser: { files: ["browser-types.ts"], module: "Preserve", lib: ["ES2022", "DOM"], types: [] },
    node: {
      files: ["node-types.ts", "example.ts"],
      module: "NodeNext",
      lib: ["ES2022"],
      types: ["node"],
    },
  };
  for (const [name, { files, ...options }] of Object.entries(projects)) {
    const compilerOptions = {
      ...options,
      target: "ES2022",
      strict: true,
      declaration: true,
      noEmit: true,
      skipDefaultLibCheck: true,
      skipLibCheck,
    };
    writeFileSync(join(folder, `${name}.json`), JSON.stringify({ files, compilerOptions }));
    const compiler = join(root, "node_modules/typescript/bin/tsc");
    expect(await node(folder, compiler, "--project", `${name}.json`)).toBe("");
  }
}

async function checkBrowserBundle(folder) {
  const portable = Object.keys(manifest.exports).filter((path) => manifest.exports[path].browser);
  const contents = portable
    .map((path, index) => `export * as entry${index} from "daybook${path.slice(1)}";`)
    .join("\n");
  // For the browser platform, esbuild fails on any import of Node's.
  const { metafile, outputFiles, warnings } = await build({
    stdin: { contents, resolveDir: folder },
    absWorkingDir: folder,
    bundle: true,
    format: "esm",
    platform: "browser",
    external: ["react", "yjs"],
    metafile: true,
    write: false,
    logLevel: "silent",
  });
  expect(warnings).toEqual([]);
  expect(Object.keys(metafile.inputs)).toContain("node_modules/daybook/dist/web/index.js");
  expect(Object.keys(metafile.inputs).filter((path) => path.includes("daybook/dist/node"))).toEqual(
    [],
  );
  expect(outputFiles[0].text.match(/\b(Buffer\.from|__dirname|Dynamic require)\b/g)).toBeNull();
}

/** A long form, since npm installs every tool and builds the package twice for it. */
const fromGit = ["a git URL", async (folder) => `git+${pathToFileURL(await copyCheckout(folder))}`];

describe("the package, installed in an empty folder", () => {
  it.each([
    ["a tarball", async (folder) => (await pack(folder)).tarball],
    ...(process.env.DAYBOOK_LONG ? [fromGit] : []),
  ])("works from %s", { timeout: 600_000 }, async (name, prepare) => {
    const folder = scratchFolder();
    // Such an install leaves out whatever a dependency names only as its peer.
    const flags = name === "a tarball" ? ["--legacy-peer-deps"] : [];
    await install(folder, await prepare(scratchFolder()), "@types/node", "@types/react", ...flags);
    const serve = ["node_modules/daybook/dist/node/cli.js", "serve", "--port", "0"];
    await startProcess(process.execPath, serve, { cwd: folder }).printed(/http:/);
    await checkFirstExample(folder);
    await checkRequire(folder);
    // Both hold the same declarations, which are slow to check from the inside.
    await checkTypes(folder, name !== "a tarball");
    await checkBrowserBundle(folder);
    expect(await execute(folder, join(folder, "node_modules/.bin/daybook"), ["--version"])).toBe(
      `${manifest.version}\n`,
    );
    expect(existsSync(join(folder, "node_modules/yjs"))).toBe(false);
  });

  it("runs the manual's Yjs sample beside yjs", { timeout: 600_000 }, async () => {
    const folder = scratchFolder();
    await install(folder, (await pack(scratchFolder())).tarball, "yjs");
    writeFileSync(join(folder, "notebook.js"), readSamples("docs/yjs.md")[0].code);
    expect(await node(folder, "notebook.js")).toBe("Hello! \n");
    expect(await node(folder, "notebook.js")).toBe("Hello! Hello! \n");
  });
});
