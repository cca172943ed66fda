import { ConfigError, describeProblem, explainConfig, type Explanation } from "@daybook/config";
import { readConfigFile } from "@daybook/config/node";
import { memoryStorage } from "@daybook/storage";
import { exitCodes } from "../../command-error.js";
import { importModules } from "../../import-modules.js";
import { print, printJson, printProblem } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { createPaint } from "../../terminal/style.js";
import type { CheckOptions } from "./command.js";

export async function runCheck(file: string, options: CheckOptions): Promise<void> {
  await importModules(options.import);
  const storages = Object.fromEntries(
    (options.storage ?? []).map((name) => [name, memoryStorage()]),
  );
  try {
    const { text, ...place } = readConfigFile(file);
    const explanation = explainConfig(text, { ...place, storages });
    if (options.json) return await printJson({ valid: true, ...explanation });
    for (const note of explanation.notes) printProblem(printable(describeProblem(note)));
    await print(describe(file, explanation).join("\n"));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    process.exitCode = exitCodes.failure;
    if (options.json) return printJson({ valid: false, problems: error.problems });
    for (const problem of error.problems) printProblem(printable(describeProblem(problem)));
    if (/Unknown (store|authenticator|storage) type/.test(error.message)) {
      printProblem("If your program supplies that type, add --import or --storage. See --help.");
    }
  }
}

function describe(file: string, { namespace, default: top, loggers }: Explanation): string[] {
  const paint = createPaint();
  const tables = loggers.map(({ routes }) =>
    routes.map(({ level, store, type, destination }) => {
      const where = destination === undefined ? type : `${type}: ${destination}`;
      return [level ? `${level} and above` : "every level", store, where].map(printable);
    }),
  );
  const widthOf = (column: number) =>
    tables.flat().reduce((widest, row) => Math.max(widest, row[column]!.length), 0);
  const [levelWidth, storeWidth] = [widthOf(0), widthOf(1)];
  const sections = loggers.flatMap(({ name }, index) => {
    const rows = tables[index]!.map(
      ([level, store, where]) =>
        `  ${level!.padEnd(levelWidth)} -> ${store!.padEnd(storeWidth)}  ${paint("dim", where!)}`,
    );
    const role = name === top ? " (the default, also for loggers not listed here)" : "";
    return ["", paint("bold", printable(name)) + role, ...(rows.length ? rows : ["  nowhere"])];
  });
  const scope = namespace.length > 0 ? `, for the namespace [${namespace.join(", ")}]` : "";
  return [printable(`${file} is valid${scope}.`), ...sections];
}
