// Which property names nothing outside one build of the dict can see. A minifier must keep every
// property's name, since it cannot tell. The types can, so the browser builds shorten these.
import { readFileSync } from "node:fs";
import ts from "typescript";

/** The other packages share their objects with other releases, through `globalThis`. */
const isOfDict = (node) =>
  /\/packages\/(replica|dict|sync)\/src\//.test(node.getSourceFile().fileName);

const isTagged = (node) =>
  ts.getJSDocTags(node).some(({ tagName }) => tagName.text === "keepNames");

const implicitNames = ["then", "toJSON", "toString", "valueOf", "next", "return", "throw"];

/** The sections of the API report for entry points that have no browser build. */
const nodeOnlyEntries = /^==== daybook\/(node|redis|postgres|sqlite)$[^]*?(?=^====)/gm;

const nameOf = ({ propertyName, name = {} }) => (propertyName ?? name).text;

export const variantsOf = (type) =>
  type?.isUnionOrIntersection() ? type.types.flatMap(variantsOf) : type ? [type] : [];

export function loadSources(entryFiles) {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} };
  const { options } = ts.getParsedCommandLineOfConfigFile("tsconfig.json", {}, host);
  const program = ts.createProgram(entryFiles, { ...options, customConditions: ["browser"] });
  const nodes = program
    .getSourceFiles()
    .filter(({ fileName }) => /\/packages\/\w+\/src\//.test(fileName));
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return { checker: program.getTypeChecker(), nodes };
}

/**
 * Returns each use of an internal name, and the names that stay. A name is changed everywhere in the
 * dict or nowhere, and stays if there is any sign that something else may read it:
 *
 * - It is in the public API or the language looks for it.
 * - The dict spells it as a string, or uses it on a type that is not its own.
 * - A value that has it is handed from one of the dict's types to another's, or back.
 * - A type that has it is stored, sent or read in: see `findExposedNames`.
 */
export function findInternalNames({ checker, nodes }) {
  const report = readFileSync("api-report.txt", "utf8").replace(nodeOnlyEntries, "");
  const publicNames = report.match(/(?<=(^ +|[{;] )(readonly |get )?)\w+/gm);
  const kept = new Set([...implicitNames, ...publicNames, ...findExposedNames(checker, nodes)]);
  const uses = [];
  const foreignUses = new Set();
  for (const node of nodes) {
    const isText = ts.isStringLiteralLike(node) && !ts.isLiteralTypeNode(node.parent);
    if (isText && isOfDict(node)) kept.add(node.text);
    for (const name of namesHandedOver(checker, node)) kept.add(name);
    const name = nameOf(node);
    const members = name && !name.startsWith("#") && membersNamedBy(checker, node);
    if (!members) continue;

    const file = node.getSourceFile().fileName;
    if (members.length > 0 && members.every(isOfDict)) uses.push({ name, file });
    else if (isOfDict(node) || members.some(isOfDict)) kept.add(name);
    else foreignUses.add(`${file} ${name}`);
  }
  // A file is renamed as a whole.
  for (const { name, file } of uses) if (foreignUses.has(`${file} ${name}`)) kept.add(name);
  return { uses: uses.filter(({ name }) => !kept.has(name)), kept };
}

function namesHandedOver(checker, node) {
  const expected = ts.isExpression(node) && checker.getContextualType(node);
  if (!expected) return [];
  const given = variantsOf(checker.getTypeAtLocation(node));
  const members = variantsOf(expected).flatMap((type) => type.getProperties());
  return members
    .filter(({ name, declarations = [] }) => {
      const others = given.flatMap((type) => type.getProperty(name)?.declarations ?? []);
      return new Set([...declarations, ...others].map(isOfDict)).size > 1;
    })
    .map(({ name }) => name);
}

/** The members that a node names: none if they are unknown, and undefined if it names no member. */
function membersNamedBy(checker, node) {
  const membersOf = (type) =>
    variantsOf(type).flatMap((variant) => variant.getProperty(nameOf(node))?.declarations ?? []);
  if (ts.isPropertyAccessExpression(node)) {
    return checker.getSymbolAtLocation(node.name)?.declarations ?? [];
  }
  if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent)) {
    return node.dotDotDotToken ? undefined : membersOf(checker.getTypeAtLocation(node.parent));
  }
  if (ts.isObjectLiteralElement(node) && ts.isObjectLiteralExpression(node.parent)) {
    const expected = checker.getContextualType(node.parent);
    return expected ? membersOf(expected) : [node];
  }
  const isMember = ts.isClassElement(node) || ts.isTypeElement(node);
  return isMember || ts.isParameterPropertyDeclaration(node, node.parent) ? [node] : undefined;
}

/**
 * The names, at any depth, in each type that is tagged `@keepNames`. In case a tag is forgotten, also
 * those in data that becomes or was untyped, as for `JSON.stringify` and `JSON.parse`.
 */
function findExposedNames(checker, nodes) {
  const typeOf = (node) => checker.getTypeAtLocation(node);
  const { Any, Unknown, NonPrimitive } = ts.TypeFlags;
  const isUntyped = (whole) =>
    variantsOf(whole).some(
      (type) =>
        type.flags & (Any | Unknown | NonPrimitive) ||
        (type.flags & ts.TypeFlags.Object && type.getStringIndexType()),
    );
  const exposed = nodes.flatMap((node) => {
    if (isTagged(node)) return [typeOf(node)];
    if (ts.isTypePredicateNode(node) && node.type) return [typeOf(node.type)];
    if (ts.isAsExpression(node)) {
      const sides = [typeOf(node), typeOf(node.expression)];
      return sides.some(isUntyped) ? sides : [];
    }
    const given = node.arguments ?? [];
    return given.filter((each) => isUntyped(checker.getContextualType(each))).map(typeOf);
  });

  const names = [];
  // A Set's loop also visits what is added on the way, each once.
  const reached = new Set(exposed.flatMap(variantsOf));
  for (const type of reached) {
    // An object with methods is never stored or sent as it is.
    const isInstance = type.symbol?.declarations?.some(
      (node) =>
        isOfDict(node) &&
        !ts.findAncestor(node, isTagged) &&
        (ts.isClassDeclaration(node) || node.members?.some(ts.isMethodSignature)),
    );
    if (isInstance || !(type.flags & ts.TypeFlags.Object)) continue;
    const members = type.getProperties().filter(({ declarations }) => declarations?.some(isOfDict));
    names.push(...members.map(({ name }) => name));
    const memberTypes = members.map((member) => checker.getTypeOfSymbol(member));
    const parts = [...checker.getTypeArguments(type), ...memberTypes];
    for (const part of parts.flatMap(variantsOf)) reached.add(part);
  }
  return names;
}
