import { CommanderError } from "commander";
import { CommandError, exitCodes } from "./command-error.js";
import { createProgram } from "./program.js";
import { endQuietlyOnClosedPipe, printProblem } from "./terminal/output.js";

/** Runs the `daybook` command and sets the process's exit code. It never rejects. */
export async function main(parameters: readonly string[], version: string): Promise<void> {
  endQuietlyOnClosedPipe();
  try {
    await createProgram(version).parseAsync(parameters, { from: "user" });
  } catch (error) {
    process.exitCode = report(error);
  }
}

function report(error: unknown): number {
  // Commander has printed its own message by now. It also throws after --help and --version.
  if (error instanceof CommanderError) {
    return error.exitCode === 0 ? exitCodes.success : exitCodes.usage;
  }
  if (!(error instanceof Error)) printProblem(String(error));
  else printProblem((process.env.DAYBOOK_DEBUG && error.stack) || error.message);
  return error instanceof CommandError ? error.exitCode : exitCodes.failure;
}
