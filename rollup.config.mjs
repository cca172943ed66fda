import { readFileSync } from "node:fs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { dts } from "rollup-plugin-dts";
import esbuild from "rollup-plugin-esbuild";
import { inspectorPage } from "./scripts/inspector-page.mjs";

const manifest = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

const portableEntries = ["index", "config", "server", "react", "testing"];
const libraryEntries = [...portableEntries, "node", "redis"];
const sourceRoot = "packages/daybook/src";

const inputs = (names) =>
  Object.fromEntries(names.map((name) => [name, `${sourceRoot}/${name}.ts`]));
const isDependency = (id) => dependencies.some((name) => id === name || id.startsWith(`${name}/`));
const isDependencyOrBuiltin = (id) => id.startsWith("node:") || isDependency(id);

const resolveSources = (condition) =>
  nodeResolve({ exportConditions: [condition], extensions: [".ts", ".js"], preferBuiltins: false });
const compile = (condition) => [
  resolveSources(condition),
  inspectorPage(),
  esbuild({ target: "es2022" }),
];

/** An unresolved import in the web build is a `node:` module that leaked into it. */
function onwarn(warning, warn) {
  if (warning.code === "UNRESOLVED_IMPORT") throw new Error(warning.message);
  warn(warning);
}

/** Marks the hooks as browser-side for React Server Components. Bundling drops it from sources. */
const banner = ({ isEntry, name }) => (isEntry && name === "react" ? '"use client";' : "");

export const code = [
  {
    input: inputs([...libraryEntries, "cli"]),
    external: isDependencyOrBuiltin,
    plugins: compile("node"),
    treeshake: { moduleSideEffects: false },
    onwarn,
    output: {
      dir: "dist/node",
      chunkFileNames: "chunks/[name]-[hash].js",
      sourcemap: true,
      banner,
    },
  },
  {
    input: inputs(portableEntries),
    external: isDependency,
    plugins: compile("browser"),
    treeshake: { moduleSideEffects: false },
    onwarn,
    // One file per module lets an app's bundler drop whole modules, and their dependencies too.
    output: {
      dir: "dist/web",
      preserveModules: true,
      preserveModulesRoot: sourceRoot,
      sourcemap: true,
      banner,
    },
  },
];

/**
 * These classes are exported as types only, and bundling forgets that: `instanceof Logger` would
 * compile, then fail to import.
 */
const keepTypeOnly = {
  name: "keep-type-only",
  generateBundle(_options, bundle) {
    for (const chunk of Object.values(bundle).filter(({ isEntry }) => isEntry)) {
      chunk.code = chunk.code.replace(/^export \{.*/gm, (statement) =>
        statement.replace(/(?<=[{,] )(\w+ as )?(Logger|LoggedDict)(?=,| \})/g, "type $&"),
      );
    }
  },
};

export const types = {
  input: inputs(libraryEntries),
  external: isDependencyOrBuiltin,
  plugins: [
    resolveSources("node"),
    dts({
      respectExternal: true,
      tsconfig: "tsconfig.json",
      compilerOptions: { preserveSymlinks: false },
    }),
    keepTypeOnly,
  ],
  onwarn,
  output: { dir: "dist/types", chunkFileNames: "chunks/[name]-[hash].d.ts" },
};

export default [...code, types];
