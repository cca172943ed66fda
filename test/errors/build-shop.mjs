import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { build } from "esbuild";
import { root } from "../../scripts/project.mjs";

export const shopFolder = join(root, "test/errors/shop");

/** A later release's `cart.js`: its lines have moved, and the minifier picks other names. */
export function laterCart(source) {
  const added =
    "function greet(name) {\n  return `zzz qqq ${name}`;\n}\nglobalThis.greet = greet;\n";
  return `${added}\n${source}`;
}

/** A minified build of the shop: `{ "assets/main-HASH.js": text, "assets/main-HASH.js.map": text }`. */
export async function buildShop(entry, { isLater = false } = {}) {
  const later = {
    name: "later",
    setup: ({ onLoad }) =>
      onLoad({ filter: /cart\.js$/ }, ({ path }) => ({
        contents: laterCart(readFileSync(path, "utf8")),
      })),
  };
  const outdir = join(root, "test/errors/dist");
  const { outputFiles } = await build({
    entryPoints: [join(shopFolder, entry)],
    entryNames: "assets/[name]-[hash]",
    outdir,
    bundle: true,
    minify: true,
    sourcemap: true,
    format: "esm",
    write: false,
    plugins: isLater ? [later] : [],
  });
  return Object.fromEntries(
    outputFiles.map(({ path, text }) => [relative(outdir, path).replaceAll("\\", "/"), text]),
  );
}

/** The page that runs a build. */
export function pageOf(files) {
  const script = Object.keys(files).find((name) => name.endsWith(".js"));
  return `<!doctype html><title>Shop</title><body><script type="module" src="/${script}"></script>`;
}
