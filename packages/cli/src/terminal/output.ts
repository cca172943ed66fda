import { once } from "node:events";
import { exitCodes } from "../command-error.js";
import { printable, printableLines } from "./printable.js";

/** Prints a line, waiting if the reader is slow. Pass users' text through `printable` first. */
export async function print(line: string): Promise<void> {
  if (!process.stdout.write(`${line}\n`)) await once(process.stdout, "drain");
}

/** Prints a value for `--json`, on one line. */
export function printJson(value: unknown): Promise<void> {
  return print(printable(JSON.stringify(value)));
}

/** Prints what a command did: as data with `--json`, and else as these lines of users' text. */
export function printResult({ json }: { json?: boolean }, data: object, ...lines: string[]) {
  return json ? printJson(data) : print(lines.map(printable).join("\n"));
}

/** Tells the user of a problem, on standard error. The message may hold users' text. */
export function printProblem(message: string): void {
  process.stderr.write(`daybook: ${printableLines(message)}\n`);
}

/** A reader that has seen enough, as in `daybook logs | head`, is no failure. */
export function endQuietlyOnClosedPipe(): void {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") process.exit();
    printProblem(`Could not write the output: ${error.message}`);
    process.exit(exitCodes.failure);
  });
  process.stderr.on("error", () => {
    // There is nowhere left to report this, and the command's work can still succeed.
  });
}
