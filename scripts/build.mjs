// Builds dist/. `--if-stale` does nothing when the sources are unchanged; `--no-types` is quicker,
// as it leaves out the declarations and the CommonJS build.
import { createHash } from "node:crypto";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./project.mjs";

process.chdir(root);
const withTypes = !process.argv.includes("--no-types");
const stampFile = "node_modules/.cache/daybook/build";

function fingerprintSources() {
  const sources = readdirSync("packages", { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.endsWith(".test.ts"))
    .map((entry) => join(entry.parentPath, entry.name));
  const hash = createHash("sha256");
  for (const file of [
    "api-report.txt",
    "package.json",
    "package-lock.json",
    "rollup.config.mjs",
    "scripts/carried-licenses.mjs",
    "scripts/commonjs.mjs",
    "scripts/compress.mjs",
    "scripts/inspector-page.mjs",
    "scripts/internal-names.mjs",
    "scripts/node-chunks.mjs",
    "scripts/short-names.mjs",
    "tsconfig.json",
    ...sources.sort(),
  ]) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest("hex");
}

function isFresh(fingerprint) {
  if (!existsSync(stampFile) || !existsSync(withTypes ? "dist/types" : "dist")) return false;
  return readFileSync(stampFile, "utf8") === fingerprint;
}

const fingerprint = fingerprintSources();
if (!(process.argv.includes("--if-stale") && isFresh(fingerprint))) {
  const { rollup } = await import("rollup");
  const { code, commonjs, types } = await import("../rollup.config.mjs");
  rmSync(stampFile, { force: true });
  rmSync("dist", { recursive: true, force: true });
  for (const options of withTypes ? [...code, ...commonjs, types] : code) {
    const bundle = await rollup(options);
    await bundle.write(options.output);
    await bundle.close();
  }
  chmodSync("dist/node/cli.js", 0o755);
  mkdirSync(dirname(stampFile), { recursive: true });
  writeFileSync(stampFile, fingerprint);
}
