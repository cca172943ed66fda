// An ESLint rule: no files import each other in a circle. The published rules of this kind pass
// over imports of types, which tie two files together for a reader just as much.
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import typescript from "typescript";

/** A `#name` import leads to one file in each build, and a circle counts only within one build. */
const conditions = ["browser", "default"];

const importsByFile = new Map();

function findImports(text) {
  return typescript.preProcessFile(text).importedFiles;
}

/** An editor lints for hours in one process, so a file is read again once it has changed. */
function readImports(file) {
  const changedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changedAt === undefined) return [];
  if (importsByFile.get(file)?.changedAt !== changedAt) {
    importsByFile.set(file, { changedAt, imports: findImports(readFileSync(file, "utf8")) });
  }
  return importsByFile.get(file).imports;
}

function findPackage(folder) {
  const isFound = existsSync(join(folder, "package.json")) || dirname(folder) === folder;
  return isFound ? folder : findPackage(dirname(folder));
}

/** The file within the package that an import names. Between packages, imports point one way. */
function resolveImport(specifier, importer, condition) {
  if (specifier.startsWith(".")) {
    const path = resolve(dirname(importer), specifier);
    return importer.endsWith(".ts") ? path.replace(/\.js$/, ".ts") : path;
  }
  if (!specifier.startsWith("#")) return undefined;
  const folder = findPackage(dirname(importer));
  const { imports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const target = imports?.[specifier];
  const path = typeof target === "object" ? (target[condition] ?? target.default) : target;
  return path && join(folder, path);
}

/** The shortest chain of imports from `start` to `goal`, both included, if there is one. */
function findChain(start, goal, condition) {
  // A Map's iterator also visits what is added on the way, which makes this breadth first.
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const { fileName: specifier } of readImports(file)) {
      const next = resolveImport(specifier, file, condition);
      if (next && !chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

function findCircle(specifier, file) {
  for (const condition of conditions) {
    const imported = resolveImport(specifier, file, condition);
    const chain = imported && findChain(imported, file, condition);
    if (chain) return [file, ...chain];
  }
  return undefined;
}

export const noImportCircles = {
  meta: {
    type: "problem",
    schema: [],
    messages: { circle: "These files import each other in a circle: {{files}}." },
  },
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      const name = (file) => relative(dirname(filename), file).replaceAll("\\", "/");
      for (const { fileName: specifier, pos } of findImports(sourceCode.text)) {
        const circle = findCircle(specifier, filename);
        if (!circle) continue;
        context.report({
          loc: sourceCode.getLocFromIndex(pos),
          messageId: "circle",
          data: { files: circle.map(name).join(" → ") },
        });
      }
    },
  }),
};
