import { encodeValue } from "@daybook/replica";
import type { DictOperation, HistoryEntry } from "@daybook/dict";
import { checkTimeRange } from "../../time-argument.js";
import { localTime } from "../../terminal/local-time.js";
import { print, printProblem } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { createPaint, type Paint } from "../../terminal/style.js";
import type { DictCommandOptions } from "./options.js";
import { withCatalog } from "./catalog.js";
import { glanceAt } from "./show-value.js";

const entriesPerWrite = 500;

export function runHistory(name: string, keys: string[], options: DictCommandOptions) {
  const { since: start, until: finish, limit, json } = options;
  checkTimeRange(options);
  return withCatalog(options, async (catalog) => {
    const query = { path: keys, start, finish, limit, reverse: true };
    const entries = await catalog.useLog(name, async (log) => {
      // An index in the path means the item that is there at the log's end.
      if (keys.length > 0) await log.load();
      return (await log.history(query)).reverse();
    });
    const paint = createPaint();
    const render = (entry: HistoryEntry) => (json ? toJsonLine(entry) : toText(entry, paint));
    for (let from = 0; from < entries.length; from += entriesPerWrite) {
      await print(
        entries
          .slice(from, from + entriesPerWrite)
          .map(render)
          .join("\n"),
      );
    }
    if (entries.length === 0 && !json) printProblem("No entry in the kept history matches.");
  });
}

function toJsonLine(entry: HistoryEntry): string {
  const operations = entry.operations.map((operation) => ({
    ...operation,
    path: encodeValue(operation.path),
    ...("value" in operation && { value: encodeValue(operation.value) }),
  }));
  return printable(JSON.stringify({ ...entry, operations }));
}

/** A transaction's operations stand indented below it, so that none can pass for an entry. */
function toText(entry: HistoryEntry, paint: Paint): string {
  const { position, timestamp, user, writer, operations, pending, skipped } = entry;
  const heading = [
    paint("bold", `${position}`),
    paint("dim", localTime(timestamp)),
    paint("blue", printable(user ?? writer)),
    pending && paint("yellow", "(pending)"),
    skipped !== undefined && paint("red", printable(`(skipped: ${skipped})`)),
  ];
  const separator = operations.length === 1 ? "  " : "\n    ";
  return [heading.filter(Boolean).join("  "), ...operations.map(describe)].join(separator);
}

function describe(operation: DictOperation): string {
  const { op, path, start, count, from, to, version } = operation;
  const parts = [
    op,
    printable(JSON.stringify(encodeValue(path))),
    op === "splice" && `at ${start}, removing ${count}:`,
    op === "move" && `from ${from} to ${to}`,
    op === "migrate" && `to version ${version}:`,
    "value" in operation && glanceAt(operation.value),
  ];
  return parts.filter(Boolean).join(" ");
}
