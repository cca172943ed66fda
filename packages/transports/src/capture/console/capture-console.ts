import { alreadyPrinted, checkKeys, getLogger, type Logger } from "@daybook/core";
import { startOnlyOne } from "../only-one.js";
import { readCall } from "./read-call.js";
import { watchConsole, type ConsoleMethod } from "./watch.js";

export interface CaptureConsoleOptions {
  /** With `false`, the console itself shows nothing, and only the record is left. */
  readonly print?: boolean;
}

const levelOf = {
  trace: "trace",
  debug: "debug",
  log: "info",
  info: "info",
  warn: "warn",
  error: "error",
  assert: "error",
} satisfies Record<ConsoleMethod, string>;

/**
 * Makes a record of each call of `console.log` and its like, in a browser or on Node. A second call
 * replaces the first. Returns a function that puts the console back as it was.
 */
export function captureConsole(
  logger: Logger = getLogger("console"),
  options: CaptureConsoleOptions = {},
): () => void {
  if (!logger?.error) {
    throw new TypeError("captureConsole takes a logger, from getLogger, and then its options.");
  }
  checkKeys(options, ["print"], "captureConsole");
  const { print = true } = options;

  function see(method: ConsoleMethod, parameters: readonly unknown[]): void {
    const level = levelOf[method];
    if (!logger.isEnabled(level)) return;
    const { text, error, objects } = readCall(parameters);
    const value = objects.length > 1 ? objects : objects[0];
    // With no text, the objects are all that a reader has to go by.
    const log = () => logger.log(level, () => text || (value ?? ""), { error, value });
    if (print) alreadyPrinted(log);
    else log();
  }

  return startOnlyOne("daybook.capture-console.1", () =>
    watchConsole("records", { see, silences: !print }),
  );
}
