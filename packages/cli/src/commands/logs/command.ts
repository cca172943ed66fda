import { Option, type Command } from "commander";
import { parseTime } from "../../time-argument.js";
import { scales } from "./dialects/levels.js";
import { addCondition, addNames, parseLevel, type LogsOptions } from "./options.js";

const examples = `
A time is how long ago (90s, 15m, 1h, 2d) or ISO 8601, local if it has no zone.

Examples:
  daybook logs app.log --level warn --since 1h
  daybook logs logs/app --follow             the rolled files app.0001, app.0002…
  daybook logs app.log --where user.id=7 --json | jq .message
  daybook logs --url https://logs.example.com --where user=customer-1042 --since 1d
  docker compose logs | daybook logs --level error
  journalctl -u shop -o json --all | daybook logs --level warn
  node server.js | daybook logs --name app.db`;

export function addLogsCommand(program: Command): void {
  program
    .command("logs")
    .summary("print log files, standard input or a server's records readably")
    .description(
      "Print and filter logs: Daybook's, pino's, winston's and other JSON, also from " +
        "Docker, Compose, Kubernetes, journald or OTLP. Other lines are passed through.",
    )
    .argument("[file...]", "files, or rolled files' prefixes; with none or -, standard input")
    .option("--url <url>", "search this server's kept records, with DAYBOOK_TOKEN")
    .option("-l, --level <level>", "only this level and above", parseLevel)
    .addOption(
      new Option("--level-scale <scale>", "what numbered levels mean").choices(Object.keys(scales)),
    )
    .option("-n, --name <logger>", "only this logger and its descendants; repeatable", addNames)
    .option("-w, --where <key=value>", "only with this field or tag; repeatable", addCondition)
    .option("--since <time>", "only from this time on", parseTime)
    .option("--until <time>", "only up to this time", parseTime)
    .option("-f, --follow", "keep printing new lines, across rotation")
    .option("--format <template>", "the text format that the log was written with")
    .option("--records-only", "leave out lines that are not records")
    .option("--json", "print records alone, as JSON lines")
    .option("--color", "use colours even when piped")
    .option("--no-color", "use no colours")
    .addHelpText("after", examples)
    .action(async (files: string[], options: LogsOptions) => {
      await (await import("./run.js")).runLogs(files, options);
    });
}
