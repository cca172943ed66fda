import { join } from "node:path";
import typescript from "typescript";
import { expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";

it("types paths and values from a State or a schema, so that a misspelt key does not compile", () => {
  const files = ["typed-use.ts", "typed-generic-use.ts"].map((name) =>
    join(root, "test/dict", name),
  );
  const program = typescript.createProgram(files, {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: [],
    target: typescript.ScriptTarget.ES2022,
    module: typescript.ModuleKind.NodeNext,
  });
  const messages = typescript.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file && file.getLineAndCharacterOfPosition(start).line + 1;
    return `line ${line}: ${typescript.flattenDiagnosticMessageText(messageText, " ")}`;
  });
  expect(messages).toEqual([]);
});
