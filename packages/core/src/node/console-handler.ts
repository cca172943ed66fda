import { isatty } from "node:tty";
import { escapeControls, stringify } from "../formats/escape.js";
import type { Formatter } from "../formats/formatter.js";
import { chooseFormatter, textFormatter } from "../formats/text.js";
import type { Handler } from "../handler.js";
import type { Color, ConsoleHandlerOptions } from "../handlers/console-options.js";
import { handlerBasics } from "../handlers/options.js";
import type { JsonObject } from "../json.js";
import { resolveLevel } from "../levels.js";
import type { LogRecord } from "../record.js";
import { checkOptions } from "./check-options.js";
import { standardHandler } from "./stream-handler.js";

const colorCodes: Record<Color, number> = {
  none: 0,
  black: 30,
  red: 31,
  green: 32,
  yellow: 33,
  blue: 34,
  magenta: 35,
  cyan: 36,
  white: 37,
  gray: 90,
};

/**
 * Writes records to the console. On Node that is standard output, in colour on a terminal; in a
 * browser it is the `console` method that matches the level, with objects left inspectable.
 */
export function consoleHandler(options: ConsoleHandlerOptions = {}): Handler {
  checkOptions("consoleHandler", options, ["colors", "stderr"]);
  const { stderr = false, colors } = options;
  const chosen = chooseFormatter(options);
  const stderrFrom = typeof stderr === "boolean" ? (stderr ? 0 : Infinity) : resolveLevel(stderr);
  const [out, err] = (["stdout", "stderr"] as const).map((name, index) => {
    const isTerminal = isatty(index + 1);
    const colored = typeof colors === "boolean" ? colors : wantsColor(isTerminal) && !chosen?.style;
    const line = chosen ?? textFormatter();
    const painted = colored ? paint(line, typeof colors === "object" ? colors : {}) : line;
    // A format that was asked for is followed exactly. The default one would hide these.
    const detailed: Formatter = (record) =>
      painted(record) + (isTerminal ? describeData(record) : "") + describeError(record.error);
    return standardHandler(name, chosen ? painted : detailed, {});
  }) as [Handler, Handler];
  return {
    ...handlerBasics(options, chosen),
    handle: (record) => (record.levelnum < stderrFrom ? out : err).handle(record),
    flush: async () => void (await Promise.all([out.flush!(), err.flush!()])),
    close: async () => void (await Promise.all([out.close!(), err.close!()])),
  };
}

function wantsColor(isTerminal: boolean): boolean {
  const { NO_COLOR, TERM } = process.env;
  return isTerminal && !NO_COLOR && TERM !== "dumb";
}

function paint(formatter: Formatter, colors: Readonly<Record<string, Color>>): Formatter {
  const codes = new Map<string, number>();
  for (const [level, color] of Object.entries(colors)) {
    codes.set(level.toLowerCase(), colorCodes[color]);
  }
  return (record) => {
    const code = codes.get(record.level) ?? colorCodes[defaultColor(record.levelnum)];
    return code ? `\x1b[${code}m${formatter(record)}\x1b[39m` : formatter(record);
  };
}

function defaultColor(levelnum: number): Color {
  if (levelnum >= 60) return "magenta";
  if (levelnum >= 50) return "red";
  if (levelnum >= 40) return "yellow";
  if (levelnum >= 30) return "cyan";
  return levelnum >= 20 ? "green" : "gray";
}

function describeData({ tags, value }: LogRecord): string {
  return describeFields(value === undefined ? tags : { ...tags, value });
}

function describeFields(fields: JsonObject): string {
  return Object.entries(fields)
    .map(([key, data]) => ` ${escapeControls(key)}=${stringify(data)}`)
    .join("");
}

/** Every line is indented, so that none can pass for a record. */
function describeError(error: unknown, label = ""): string {
  if (error === undefined) return "";
  const { type, message, stack, cause, errors, ...fields } = Object(error) as JsonObject;
  if (typeof type !== "string" || typeof message !== "string")
    return `\n    ${label}${stringify(error)}`;
  const heading = `${type}: ${message}`;
  const trace =
    typeof stack !== "string" ? heading : stack.includes(message) ? stack : `${heading}\n${stack}`;
  const [first, ...rest] = trace.split("\n").map(escapeControls);
  const members = errors === undefined ? [] : [errors].flat();
  return (
    ["", label + first! + describeFields(fields), ...rest].join("\n    ") +
    describeError(cause, "caused by ") +
    members.map((member) => describeError(member, "including ")).join("")
  );
}
