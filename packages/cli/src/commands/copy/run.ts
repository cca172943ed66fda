import { CommandError, exitCodes } from "../../command-error.js";
import type { Backend } from "../../storage/backend.js";
import { unreadableFiles } from "../../storage/folder-backend.js";
import { openBackend, withBackend } from "../../storage/open-backend.js";
import { printProblem, printResult } from "../../terminal/output.js";
import { printable } from "../../terminal/printable.js";
import { startProgress } from "../../terminal/progress.js";
import { showCount } from "../dict/show-value.js";
import { parseLocation } from "./location.js";
import type { CopyOptions } from "./options.js";
import { copyStorage, listLogs, type CopyReport } from "./storage-copy.js";

const maxShownNames = 5;

export function runCopy(from: string, to: string, options: CopyOptions): Promise<void> {
  const [sourceFlags, targetFlags] = [parseLocation(from, "<from>"), parseLocation(to, "<to>")];
  return withBackend(openBackend(sourceFlags, { argument: "<from>" }), async (source) => {
    const names = await listLogs(source.storage);
    if (names.length === 0) throw new CommandError(`There are no logs in ${source.description}.`);
    const opening = openBackend(targetFlags, { argument: "<to>", creates: true });
    await withBackend(opening, (target) => copy(source, target, names, options));
  });
}

async function copy(source: Backend, target: Backend, names: string[], options: CopyOptions) {
  target.warnings?.forEach(printProblem);
  const progress = startProgress(`Copying ${showCount(names.length, "log")}`);
  const report = await copyStorage(source.storage, target.storage, names, (done) =>
    progress.update(done, names.length),
  )
    .catch((error: Error) => {
      throw new CommandError(`The copy stopped: ${error.message}\nRun it again to go on.`);
    })
    .finally(() => progress.clear());
  for (const name of await unreadableFiles(source.storage, source.folder)) {
    report.failed.push({ name, error: "Its first line is damaged, or it is not a Daybook log." });
  }

  const ok = report.failed.length === 0 && report.changed.length === 0;
  if (!ok) process.exitCode = exitCodes.failure;
  const places = { from: source.description, to: target.description };
  const { copied, current, lines } = report;
  const summary =
    `Copied ${showCount(copied, "log")}, ${showCount(lines, "line")}, from ${places.from} to ${places.to}.` +
    (current > 0 ? ` It already had ${showCount(current, "log")}.` : "");
  await printResult(options, { ok, ...places, ...report }, summary);
  for (const problem of problemsIn(report)) printProblem(printable(problem));
}

function* problemsIn({ failed, changed, onlyInTarget }: CopyReport): Generator<string> {
  if (onlyInTarget.length > 0) {
    yield `Only in the target, and left there: ${showNames(onlyInTarget)}.`;
  }
  for (const { name, error } of failed) yield `Did not copy "${name}". ${error}`;
  if (changed.length > 0) {
    yield `The source changed while it was copied: ${showNames(changed)}. Stop the programs that write to it, and run this again.`;
  }
}

function showNames(names: readonly string[]): string {
  const shown = names.slice(0, maxShownNames).map((name) => `"${name}"`);
  const unshown = names.length - shown.length;
  return shown.join(", ") + (unshown > 0 ? ` and ${unshown} more, which --json lists` : "");
}
