// Bundles the inspector's page into the server's code, so that serving it needs no file system.
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { root } from "./project.mjs";

const folder = join(root, "packages/inspector/src");

async function bundlePage() {
  const { outputFiles } = await build({
    entryPoints: [join(folder, "page/main.ts"), join(folder, "page/styles/index.css")],
    outdir: "page",
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  const text = (ending) =>
    JSON.stringify(outputFiles.find(({ path }) => path.endsWith(ending)).text);
  return `export const script = ${text(".js")};\nexport const style = ${text(".css")};\n`;
}

/** A plugin for Rollup and Vitest. */
export function inspectorPage() {
  return {
    name: "inspector-page",
    // The empty map keeps a second copy of the page out of the package's source maps.
    load: async (id) =>
      resolve(id) === join(folder, "bundled-page.ts")
        ? { code: await bundlePage(), map: { mappings: "" } }
        : null,
  };
}
