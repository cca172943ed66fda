import { Command } from "commander";
import { addCheckCommand } from "./commands/check/command.js";
import { addCopyCommand } from "./commands/copy/command.js";
import { addDictCommand } from "./commands/dict/command.js";
import { addLogsCommand } from "./commands/logs/command.js";
import { addMapsCommand } from "./commands/maps/command.js";
import { addServeCommand } from "./commands/serve/command.js";
import { printableLines } from "./terminal/printable.js";

/**
 * Each command's `command.ts` only declares its options, and imports the code that does the work
 * when it runs, so that no command pays for loading another.
 */
export function createProgram(version: string): Command {
  // Commands inherit these settings, so they come before the first command is added.
  const program = new Command("daybook")
    .description("Read logs, check configurations, look into dicts and run the sync server.")
    .version(version, "-v, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [command]", "print a command's help")
    .showHelpAfterError("Add --help to see how it is used.")
    .configureOutput({
      outputError: (text, write) => write(printableLines(reword(text))),
    })
    .exitOverride()
    .addHelpText("after", "\nExit codes: 0 success, 1 failure, 2 wrong usage.");

  addLogsCommand(program);
  addDictCommand(program);
  addCopyCommand(program);
  addCheckCommand(program);
  addMapsCommand(program);
  addServeCommand(program);
  return program;
}

/** Commander quotes what it does not understand, which may be a URL with a password. */
function reword(message: string): string {
  return message.replace(/^error:/, "daybook:").replace(/(:\/\/).*(@|password=).*'/is, "$1…'");
}
