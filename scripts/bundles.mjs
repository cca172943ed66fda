// The browser bundles whose sizes CI checks and the benchmark reports.
import { gzipSync } from "node:zlib";
import { root } from "./project.mjs";

const logging = ["getLogger", "configure"];

/**
 * Sizes are in KB of 1,000 bytes. A bundle that misses its `target` has a `ceiling` as well, which
 * CI holds it to so that it cannot grow unnoticed. The benchmark goes on reporting the miss.
 */
export const bundles = [
  { imports: logging, target: 5 },
  {
    imports: [...logging, "captureErrors", "slackHandler", "indexedDbStorage"],
    target: 12,
    ceiling: 15,
  },
  { imports: ["openDict", "httpSync"], target: 22, ceiling: 27.5 },
];

/** What an app ships for these imports from the built package: minified, with dependencies. */
export async function bundle(imports) {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    stdin: { contents: `export { ${imports.join(", ")} } from "daybook";`, resolveDir: root },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
  });
  const [{ text }] = outputFiles;
  return { text, kilobytes: gzipSync(text, { level: 9 }).length / 1000 };
}
