// Describes the built package's public API as text that changes only when the API does.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import typescript from "typescript";
import { root } from "./project.mjs";

export const reportFile = join(root, "api-report.txt");

const heading = `Daybook's public API: every export of every entry point, with its signature.
A test compares this with the build. After a change that you mean to make, run: npm run api`;

const { SymbolFlags } = typescript;
const typesFolder = join(root, "dist", "types");
const printer = typescript.createPrinter({
  removeComments: true,
  newLine: typescript.NewLineKind.LineFeed,
});
const byName = (left, right) => (left.name < right.name ? -1 : Number(left.name > right.name));

/** The package's entry points: the name that users import, and its files by condition. */
export function listEntryPoints() {
  const { name, exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries(exports)
    .filter(([, files]) => files.types)
    .map(([path, files]) => ({ name: name + path.slice(1), files }));
}

/** The file that a loader with these conditions takes from an entry point's `files`. */
export function chooseFile(files, ...conditions) {
  if (typeof files === "string") return files;
  const key = Object.keys(files).find((each) => each === "default" || conditions.includes(each));
  return chooseFile(files[key], ...conditions);
}

/** Gives the report's text, and for each entry point the names that exist at run time. */
export function readPublicApi() {
  const entryPoints = listEntryPoints();
  const program = typescript.createProgram(
    entryPoints.map(({ files }) => join(root, files.types.default)),
    { module: typescript.ModuleKind.NodeNext, noLib: true, types: [] },
  );
  const checker = program.getTypeChecker();
  const targetOf = (symbol) =>
    symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exported = new Set();
  const mentioned = new Set();

  function noteMentions(node) {
    const symbol = typescript.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && statementsOf(targetOf(symbol)).length > 0) mentioned.add(targetOf(symbol));
    typescript.forEachChild(node, noteMentions);
  }

  function describe(symbol, publicName = symbol.name) {
    const statements = statementsOf(symbol);
    statements.forEach(noteMentions);
    const text = statements.map(print).join("\n") || "(from a dependency)";
    return publicName === symbol.name ? text : `// Exported as ${publicName}\n${text}`;
  }

  const values = {};
  const sections = entryPoints.map(({ name, files }) => {
    const module = checker.getSymbolAtLocation(
      program.getSourceFile(join(root, files.types.default)),
    );
    const symbols = checker.getExportsOfModule(module).sort(byName);
    values[name] = [];
    const descriptions = symbols.map((symbol) => {
      const target = targetOf(symbol);
      exported.add(target);
      const hasValue = !!(target.flags & SymbolFlags.Value);
      const isTypeOnly = symbol.declarations.some(typescript.isTypeOnlyImportOrExportDeclaration);
      if (hasValue && !isTypeOnly) values[name].push(symbol.name);
      return (hasValue && isTypeOnly ? "// A type only\n" : "") + describe(target, symbol.name);
    });
    return [`==== ${name}`, ...descriptions].join("\n\n");
  });

  // A Set's iterator also visits what `describe` adds on the way.
  const unnamed = [];
  for (const symbol of mentioned) {
    if (!exported.has(symbol)) unnamed.push({ name: symbol.name, text: describe(symbol) });
  }
  const rest = unnamed.sort(byName).map(({ text }) => text);
  const parts = [heading, ...sections, "==== Not exported, but part of the types above", ...rest];
  return { report: `${parts.join("\n\n")}\n`, values };
}

/** The top-level statements of the package's own that declare a symbol. */
function statementsOf(symbol) {
  return (symbol.declarations ?? [])
    .map((node) => (typescript.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && typescript.isSourceFile(node.parent))
    .filter((node) => resolve(node.parent.fileName).startsWith(typesFolder));
}

function print(statement) {
  const text = printer.printNode(typescript.EmitHint.Unspecified, statement, statement.parent);
  return text.replace(/^(export )?(declare )?/, "");
}
