import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import typescript from "typescript";
import { describe, expect, it } from "vitest";
import { root } from "../../scripts/project.mjs";
import { parseSamples, readSamples } from "../support/samples.mjs";

const extensions = { ts: "ts", typescript: "ts", tsx: "tsx" };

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

/** Checks each sample as a module in the project's root, where `daybook` is the built package. */
function findTypeErrors(samples) {
  const byPath = new Map(
    samples.map((sample, index) => [
      join(root, `sample-${index}.${extensions[sample.language]}`),
      sample,
    ]),
  );
  const host = typescript.createCompilerHost(options);
  host.getCurrentDirectory = () => root;
  host.readFile = (path) => byPath.get(resolve(path))?.code ?? typescript.sys.readFile(path);
  const program = typescript.createProgram([...byPath.keys()], options, host);
  return typescript.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const message = typescript.flattenDiagnosticMessageText(messageText, "\n");
    const sample = file && byPath.get(resolve(file.fileName));
    if (!sample) return message;
    return `${sample.page}:${sample.line + file.getLineAndCharacterOfPosition(start).line}: ${message}`;
  });
}

function listPages() {
  const inFolder = (folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`);
  const examples = inFolder("examples").map((folder) => `${folder}/README.md`);
  return [...readdirSync(root), ...inFolder("docs"), ...examples].filter(
    (page) => page.endsWith(".md") && existsSync(join(root, page)),
  );
}

describe("the manual's TypeScript samples", () => {
  const mistaken = ["Text", "", "  ```ts", '  import { getLoger } from "daybook";', "  ```"];

  it("compile against the built package, and one with a mistake would not", () => {
    const onPage = (page, samples) => samples.map((sample) => ({ ...sample, page }));
    const samples = listPages()
      .flatMap((page) => onPage(page, readSamples(page)))
      .filter(({ language }) => language in extensions);
    expect(samples.length).toBeGreaterThan(3);

    const control = onPage("mistaken.md", parseSamples(mistaken.join("\n")));
    expect(findTypeErrors([...samples, ...control])).toEqual([
      `mistaken.md:4: '"daybook"' has no exported member named 'getLoger'. Did you mean 'getLogger'?`,
    ]);
  });
});
