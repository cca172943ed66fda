import type { LogHandle } from "@daybook/dict";
import { exitCodes } from "../../command-error.js";
import { localTime } from "../../terminal/local-time.js";
import { print, printJson, printProblem } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { alignColumns } from "../../terminal/table.js";
import type { DictCommandOptions } from "./options.js";
import { withCatalog } from "./catalog.js";
import { lastPosition } from "./state.js";

export function runList(options: DictCommandOptions): Promise<void> {
  return withCatalog(options, async (catalog) => {
    const rows = [];
    for (const name of await catalog.names()) {
      const found = await catalog.useLog(name, summarize).catch((error: Error) => error);
      if (found instanceof Error) {
        process.exitCode = exitCodes.failure;
        printProblem(printable(found.message));
        if (options.json) await printJson({ name, error: found.message });
        else rows.push([name, "unreadable"]);
      } else if (options.json) await printJson({ name, ...found });
      else {
        const { kind, entries, pending, updated } = found;
        rows.push([name, kind, `${entries}`, `${pending}`, updated ? localTime(updated) : ""]);
      }
    }
    for (const path of await catalog.unreadableFiles()) {
      printProblem(printable(`Left out ${path}, whose first line is not a Daybook log's.`));
    }
    if (options.json) return;
    if (rows.length === 0) return printProblem(`There are no dicts in ${catalog.description}.`);
    const heading = ["NAME", "KIND", "ENTRIES", "PENDING", "UPDATED"];
    await print(alignColumns([heading, ...rows]).join("\n"));
  });
}

async function summarize(log: LogHandle) {
  await log.load();
  const { link, isServed, settled } = log.replica;
  const logged = log.replica.loggedEntries();
  const latest = logged.reduce((last, entry) => Math.max(last, entry.time), settled.time);
  return {
    kind: link ? "synced" : isServed ? "server" : "local",
    entries: lastPosition(log),
    pending: logged.length,
    updated: latest ? new Date(latest) : undefined,
  };
}
