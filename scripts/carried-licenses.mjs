import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const packageFolder = /^[^\0]*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;

function readLicense(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(join(folder, file), "utf8").trim() : `License: ${license}`;
  return `${name} ${version}\n\n${text}\n`;
}

/** A Rollup plugin that writes, beside a build, the licences of the packages copied into it. */
export function carriedLicenses(fileName) {
  return {
    name: "carried-licenses",
    generateBundle(_options, bundle) {
      const modules = Object.values(bundle).flatMap(({ moduleIds = [] }) => moduleIds);
      const folders = new Set(modules.flatMap((id) => id.match(packageFolder) ?? []));
      if (folders.size === 0) return;
      const source = [...folders].sort().map(readLicense).join("\n----\n\n");
      this.emitFile({ type: "asset", fileName, source });
    },
  };
}
