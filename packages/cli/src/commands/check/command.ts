import type { Command } from "commander";
import { collect } from "../../arguments.js";
import type { CheckOptions } from "./options.js";

const examples = `
Examples:
  daybook check logging.yml
  SLACK_URL=https://example.com daybook check logging.yml --import ./log-types.js`;

export function addCheckCommand(program: Command): void {
  program
    .command("check")
    .summary("check a configuration and show where records go")
    .description(
      "Check a configuration, and print where each logger's records would go. " +
        "It touches no log file and sends nothing.",
    )
    .argument("<file>", "a YAML or JSON configuration")
    .option(
      "--import <module>",
      "first run a module that registers your own types; repeatable",
      collect,
    )
    .option("--storage <name>", "a storage that your program supplies; repeatable", collect)
    .option("--json", "print the routes, or the problems, as JSON")
    .addHelpText("after", examples)
    .action(async (file: string, options: CheckOptions) => {
      await (await import("./run.js")).runCheck(file, options);
    });
}
