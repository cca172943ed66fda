import type { Command } from "commander";
import { passwordsHelp } from "../../storage/flags.js";
import type { CopyOptions } from "./options.js";

const afterOptions = `
Each side is one of these:
  folder:PATH     or a folder that exists, or a path that ends in /
  sqlite:PATH     or a file that exists, or a path that ends in .db, .sqlite or .sqlite3
  postgres://…    or postgresql://
  redis://…       or rediss://

Environment:
${passwordsHelp}

Examples:
  daybook copy .daybook-server postgres://daybook@db/daybook
  daybook copy redis://cache:6379 daybook.db`;

export function addCopyCommand(program: Command): void {
  program
    .command("copy")
    .summary("copy all logs to another storage")
    .description(
      "Copy all logs to another storage, so that a server can move there unnoticed by its devices. " +
        "Run it again to catch up. It exits with 0 only if the target has all that the source has.",
    )
    .argument("<from>", "the storage to read, which is not changed")
    .argument("<to>", "the storage to write to")
    .option("--json", "print the result as JSON")
    .addHelpText("after", afterOptions)
    .action(async (from: string, to: string, options: CopyOptions) => {
      await (await import("./run.js")).runCopy(from, to, options);
    });
}
