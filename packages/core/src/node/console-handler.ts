import { isatty } from "node:tty";
import { readSetting } from "#platform";
import { describeDetails } from "../formats/details.js";
import type { Formatter } from "../formats/formatter.js";
import { jsonFormatter } from "../formats/json.js";
import { chooseFormatter, textFormatter } from "../formats/text.js";
import type { BuiltInHandler } from "../handler.js";
import type { ConsoleHandlerOptions } from "../handlers/console-options.js";
import { handlerBasics } from "../handlers/options.js";
import { isPrinted } from "../loggers/activity.js";
import { reportError } from "../loggers/report.js";
import { resolveLevel } from "../records/levels.js";
import { checkOptions } from "./check-options.js";
import { paint } from "./colors.js";
import { standardHandler, type StandardName } from "./standard-streams.js";

/**
 * Writes records to the console. On Node that is standard output, in colour on a terminal; in a
 * browser it is the `console` method that matches the level, with objects left inspectable.
 */
export function consoleHandler(options: ConsoleHandlerOptions = {}): BuiltInHandler {
  checkOptions("consoleHandler", options, ["colors", "stderr", "buffered", "maxBacklog"]);
  const { stderr = false, colors, buffered, maxBacklog } = options;
  if (maxBacklog !== undefined && !(maxBacklog >= 1)) {
    throw new RangeError(`maxBacklog must be a number of bytes, 1 or more, not ${maxBacklog}.`);
  }
  const stderrFrom = resolveLevel(stderr === true ? 0 : stderr === false ? "silent" : stderr);
  const chosen = chooseFormatter(options);
  const setting = chosen ? undefined : readFormatSetting();
  const exact = setting === "json" ? jsonFormatter() : chosen;

  function handlerFor(name: StandardName) {
    const isTerminal = isatty(name === "stdout" ? 1 : 2);
    const colored = typeof colors === "boolean" ? colors : wantsColor(isTerminal) && !exact?.style;
    const line = exact ?? textFormatter();
    const painted = colored && setting !== "json" ? paint(line, colors) : line;
    // A format that was asked for is followed exactly. The default one would hide these.
    const withData = isTerminal || setting === "pretty";
    const detailed: Formatter = (record) => painted(record) + describeDetails(record, withData);
    return standardHandler(name, exact ? painted : detailed, { buffered, maxBacklog });
  }

  const out = handlerFor("stdout");
  const err = handlerFor("stderr");
  return {
    ...handlerBasics(options, exact),
    handle(record) {
      if (!exact && isPrinted()) return;
      return (record.levelnum < stderrFrom ? out : err).handle(record);
    },
    async flush() {
      await Promise.all([out.flush!(), err.flush!()]);
    },
    async close() {
      await Promise.all([out.close!(), err.close!()]);
    },
  };
}

function readFormatSetting(): "json" | "pretty" | undefined {
  const setting = readSetting("DAYBOOK_FORMAT")?.trim().toLowerCase();
  if (setting === "json" || setting === "pretty") return setting;
  if (setting) {
    reportError(
      new RangeError(`Unknown format "${setting}" in DAYBOOK_FORMAT. Use json or pretty.`),
    );
  }
  return undefined;
}

function wantsColor(isTerminal: boolean): boolean {
  return isTerminal && !readSetting("NO_COLOR") && readSetting("TERM") !== "dumb";
}
