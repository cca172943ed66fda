// Turns an API report into small programs, one for each name, that compile only while today's
// package offers all that the report says of that name.
import typescript from "typescript";

/** Programs get these from the package and cannot make their own, so today's stand for them. */
const handedOut = `
  import type * as Daybook from "daybook";
  import { Component, type ErrorInfo, type ReactNode } from "react";
  export type Access = import("daybook/server").Access;
  export type Logger = Daybook.Logger;
  export type LoggedDict<State extends object = AnyState> = Daybook.LoggedDict<State>;
`;

/** Lists of kinds grow with the product. Each released kind must stay, and is checked by itself. */
const openLists = {
  OperationName: 'Daybook.DictOperation["op"]',
  SyncErrorCode: 'Daybook.SyncError["code"]',
};

const isHandedOut = (name) => ["Access", "Logger", "LoggedDict"].includes(name);
const releasedName = (name) => (isHandedOut(name) || name in openLists ? `Released${name}` : name);

function readDeclarations(report) {
  return report
    .split(/^==== /m)
    .slice(1)
    .flatMap((section) => {
      const [heading, ...lines] = section.split("\n");
      const file = typescript.createSourceFile("report.d.ts", lines.join("\n"), "latest", true);
      return file.statements.map((node) => ({
        entryPoint: heading.startsWith("daybook") ? heading : undefined,
        name: (node.name ?? node.declarationList.declarations[0].name).text,
        node,
      }));
    });
}

function declare({ name, node }) {
  const text = node.getText().replace("#private;", "").replace(name, releasedName(name));
  const alias = name in openLists ? `export type ${name} = ${openLists[name]};` : "";
  return `export declare ${text}\n${alias}`;
}

function claimOf({ name, node }) {
  const released = `Released.${releasedName(name)}`;
  if (name in openLists) return `(kind: ${released}): Released.${name} => kind;`;

  const required = node.typeParameters?.filter((parameter) => !parameter.default) ?? [];
  const typeArguments = required.length > 0 ? `<${required.map(() => "any")}>` : "";
  const [before, now] = [released + typeArguments, `Today.${name}${typeArguments}`];
  const keepsMembers = `(member: keyof ${before}): keyof ${now} => member;`;
  if (typescript.isTypeAliasDeclaration(node)) return `(value: ${before}): ${now} => value;`;
  if (typescript.isInterfaceDeclaration(node)) return keepsMembers;
  if (typescript.isClassDeclaration(node)) {
    // The compiler cannot compare two sets of path types. The released programs put those to use.
    const plain = node.members.filter((member) => member.name && !member.typeParameters);
    const names = plain.map((member) => JSON.stringify(member.name.getText())).join(" | ");
    const keepsTypes = `(value: ${now}): Pick<${before}, (${names}) & keyof ${before}> => value;`;
    return `${keepsMembers} ${keepsTypes} ${isHandedOut(name) ? "" : `Today.${name};`}`;
  }
  return node.typeParameters ? `Today.${name};` : `Today.${name} satisfies typeof ${released};`;
}

/** Samples for `findTypeErrors`, each with its entry point and name as its page. */
export function claimsOf(report) {
  const declarations = readDeclarations(report);
  const claims = declarations
    .filter(({ entryPoint, name }) => entryPoint || name in openLists)
    .map(({ entryPoint = "daybook", ...declaration }) => ({
      page: `${entryPoint} ${declaration.name}`,
      code: `import * as Today from "${entryPoint}"; import type * as Released from "./released.js"; ${claimOf(declaration)}`,
    }));
  const code = handedOut + declarations.map(declare).join("\n");
  return [{ page: "api-report.txt", file: "released.ts", code }, ...claims];
}
