import type { Command } from "commander";
import { collect, notEmpty, wholeNumber } from "../../arguments.js";
import { addStorageFlags, passwordsHelp } from "../../storage/flags.js";
import { addCollectorFlags } from "./collector-flags.js";
import { defaultFolder, type ServeOptions } from "./options.js";
import { addRecordFlags } from "./record-flags.js";
import { parseRetention } from "./retain-argument.js";

const afterOptions = `
Environment:
  DAYBOOK_TOKEN           clients must send it as a bearer token
${passwordsHelp}
  AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN, AWS_REGION, AWS_ENDPOINT_URL
                          for --files in S3

Examples:
  daybook serve --allow-origin http://localhost:5173
  daybook serve --dir /var/lib/daybook --config logging.yml
  daybook serve --postgres postgres://daybook@db/daybook
  daybook serve --files s3://my-bucket/daybook
  daybook serve --options server.mjs --retain 90d
  DAYBOOK_TOKEN=$SECRET daybook serve --host 0.0.0.0 --redis redis://cache:6379`;

export function addServeCommand(program: Command): void {
  const command = program
    .command("serve")
    .summary("run the sync server and log collector")
    .description("Sync dicts and collect logs over HTTP, until SIGTERM or Ctrl-C.")
    .option("-p, --port <port>", "the port; 0 takes a free one", wholeNumber(0, 65_535), 7070)
    .option(
      "--host <address>",
      "any but loopback needs DAYBOOK_TOKEN or authorize",
      notEmpty,
      "127.0.0.1",
    );
  addStorageFlags(command, defaultFolder)
    .option(
      "--files <place>",
      'a folder or s3://bucket/prefix for the dicts\' files (default: "files" in --dir)',
      notEmpty,
    )
    .option("--options <module>", "createServer's options, such as authorize and rules", notEmpty)
    .option(
      "--retain <amount>",
      "history to keep: a number of entries, or a time such as 30d",
      parseRetention,
    )
    .option("-c, --config <file>", "YAML that routes the collected records", notEmpty)
    .option("--import <module>", "first run a module that registers types; repeatable", collect)
    .option("--allow-origin <origin>", "let this origin's pages call it; repeatable", collect)
    .option("--allow-host <name>", "without a token, answer to this name; repeatable", collect)
    .option("--public-logs", "let anyone send records; all else needs the token")
    .option("--no-token", "let anyone who can reach it read and write, on any address")
    .option(
      "--max-connections <count>",
      "requests under way at once (default: 10000)",
      wholeNumber(1),
    )
    .option(
      "--max-rate <count>",
      "requests, and log records, a second from one address (default: 1000)",
      wholeNumber(1),
    )
    .option("--json", "print the address and the records as JSON lines")
    .addHelpText("after", afterOptions)
    .action(async (options: ServeOptions) => {
      await (await import("./run.js")).runServe(options);
    });
  addCollectorFlags(command);
  addRecordFlags(command);
}
