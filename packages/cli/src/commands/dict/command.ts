import { Option, type Command } from "commander";
import { notEmpty, wholeNumber } from "../../arguments.js";
import { addStorageFlags } from "../../storage/flags.js";
import { parseTime } from "../../time-argument.js";
import { defaultFolder, type DictCommandOptions } from "./options.js";

const examples = `
Each command takes --dir (by default .daybook), --sqlite, --postgres or --redis,
and --json.

Examples:
  daybook dict get settings theme colors
  daybook dict history board tasks 0 --since 1d
  daybook dict export board --at 1h | daybook dict import board -
  daybook dict verify --dir .daybook-server`;

const keysHelp = "the path, one argument a key; put -- before a key that starts with -";

function atOption(): Option {
  const description = "a position in its history, how long ago (15m, 2d), or an ISO 8601 time";
  return new Option("--at <moment>", description).argParser((text) =>
    /^\d+$/.test(text) ? Number(text) : parseTime(text),
  );
}

export function addDictCommand(program: Command): void {
  const dict = program
    .command("dict")
    .summary("look into dicts, export, import and repair them")
    .description("Look into and maintain stored dicts. Only import, compact and repair write.")
    .helpCommand("help [command]", "print a command's help")
    .addHelpText("after", examples);

  function add(usage: string, summary: string, details?: string): Command {
    const command = dict
      .command(usage)
      .summary(summary)
      .description([`${summary[0]!.toUpperCase()}${summary.slice(1)}.`, details].join(" ").trim());
    return addStorageFlags(command, defaultFolder).option("--json", "print JSON, one value a line");
  }

  add("list", "list the dicts").action(async (options: DictCommandOptions) =>
    (await import("./list.js")).runList(options),
  );

  add("get", "print a dict's state, or one value in it")
    .argument("<name>", "the dict")
    .argument("[key...]", keysHelp)
    .addOption(atOption())
    .action(async (name: string, keys: string[], options: DictCommandOptions) =>
      (await import("./get.js")).runGet(name, keys, options),
    );

  add("history", "print what was written, when and by whom")
    .argument("<name>", "the dict")
    .argument("[key...]", `only writes that touch ${keysHelp}`)
    .option("--since <time>", "only from this time on: 15m, 2d or ISO 8601", parseTime)
    .option("--until <time>", "only up to this time", parseTime)
    .option("-n, --limit <count>", "only the newest entries", wholeNumber(1))
    .action(async (name: string, keys: string[], options: DictCommandOptions) =>
      (await import("./history.js")).runHistory(name, keys, options),
    );

  add("export", "save a dict's state as JSON, rich values included")
    .argument("<name>", "the dict")
    .argument("[file]", "with none or -, standard output", notEmpty)
    .addOption(atOption())
    .action(async (name: string, file: string | undefined, options: DictCommandOptions) =>
      (await import("./transfer.js")).runExport(name, file, options),
    );

  add(
    "import",
    "replace a dict's state with a file's",
    "It is one new entry, so the history keeps the old state. A missing dict is created.",
  )
    .argument("<name>", "the dict")
    .argument("<file>", "an export, or any JSON object; - for standard input", notEmpty)
    .action(async (name: string, file: string, options: DictCommandOptions) =>
      (await import("./transfer.js")).runImport(name, file, { ...options, creates: true }),
    );

  add(
    "compact",
    "drop a dict's history for good",
    "Its state stays, and so do the writes that a server has yet to confirm.",
  )
    .argument("<name>", "the dict")
    .action(async (name: string, options: DictCommandOptions) =>
      (await import("./maintain.js")).runCompact(name, options),
    );

  add("verify", "check every line of dicts' logs", "It exits with 1 if any is damaged.")
    .argument("[name...]", "with none, every dict")
    .action(async (names: string[], options: DictCommandOptions) =>
      (await import("./maintain.js")).runVerify(names, options),
    );

  add(
    "repair",
    "rebuild a damaged dict from its sound lines",
    "A copy of the damaged log is kept. Stop the programs that use the dict first.",
  )
    .argument("<name>", "the dict")
    .action(async (name: string, options: DictCommandOptions) =>
      (await import("./maintain.js")).runRepair(name, options),
    );
}
