import { ConfigError, describeProblem, explainConfig, type Explanation } from "@daybook/config";
import { readConfigFile } from "@daybook/config/node";
import { memoryStorage } from "@daybook/storage";
import { exitCodes } from "../../command-error.js";
import { importModules } from "../../import-modules.js";
import { print, printJson, printProblem } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { createPaint } from "../../terminal/style.js";
import { alignColumns } from "../../terminal/table.js";
import type { CheckOptions } from "./options.js";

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
  const rows = alignColumns(
    loggers
      .flatMap(({ routes }) => routes)
      .map(({ level, store, type, destination }) => [
        `  ${level ? `${level} and above` : "every level"}`,
        `->  ${store}`,
        destination === undefined ? type : `${type}: ${destination}`,
      ]),
  );
  const sections = loggers.flatMap(({ name, routes }) => {
    const own = routes.length > 0 ? rows.splice(0, routes.length) : ["  nowhere"];
    const role = name === top ? " (the default, also for loggers not listed here)" : "";
    return ["", paint("bold", printable(name)) + role, ...own];
  });
  const scope = namespace.length > 0 ? `, for the namespace [${namespace.join(", ")}]` : "";
  return [printable(`${file} is valid${scope}.`), ...sections];
}
