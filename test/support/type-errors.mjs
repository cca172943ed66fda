import { join, resolve } from "node:path";
import typescript from "typescript";
import { root } from "../../scripts/project.mjs";

const { options } = typescript.convertCompilerOptionsFromJson(
  {
    target: "ES2022",
    lib: ["ES2023", "DOM", "DOM.Iterable", "DOM.AsyncIterable"],
    module: "NodeNext",
    moduleDetection: "force",
    jsx: "react-jsx",
    types: ["node"],
    strict: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    noEmit: true,
  },
  root,
);

/**
 * Checks each `{ page, line, code, language }` as a module in the project's root, where `daybook` is
 * the built package. One with a `file` can be imported by that name.
 */
export function findTypeErrors(samples) {
  const byPath = new Map(
    samples.map((sample, index) => {
      const extension = sample.language === "tsx" ? "tsx" : "ts";
      return [join(root, sample.file ?? `sample-${index}.${extension}`), sample];
    }),
  );
  const host = typescript.createCompilerHost(options);
  host.getCurrentDirectory = () => root;
  host.fileExists = (path) => byPath.has(resolve(path)) || typescript.sys.fileExists(path);
  host.readFile = (path) => byPath.get(resolve(path))?.code ?? typescript.sys.readFile(path);
  const program = typescript.createProgram([...byPath.keys()], options, host);
  return typescript.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const message = typescript.flattenDiagnosticMessageText(messageText, "\n");
    const sample = file && byPath.get(resolve(file.fileName));
    if (!sample) return message;
    const line = (sample.line ?? 1) + file.getLineAndCharacterOfPosition(start).line;
    return `${sample.page}:${line}: ${message}`;
  });
}

export const isTypeScript = ({ language }) => ["ts", "typescript", "tsx"].includes(language);
