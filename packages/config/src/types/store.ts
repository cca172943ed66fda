import {
  jsonFormatter,
  parseTemplate,
  prettyFormatter,
  textFormatter,
  type Color,
  type Formatter,
  type Handler,
} from "@daybook/core";
import { choice, flag, flagOr, level, list, mapOf, text } from "../fields.js";
import { filter } from "../rules.js";
import type { Settings, Site } from "../site.js";
import { checkTimeZone, timeFormat } from "../time-format.js";

export interface Store {
  readonly handler: Handler;
  /** Where its records go, for people. It holds no secret. */
  readonly destination?: string;
}

/** The keys that every built-in store has. */
export function storeShape() {
  return { level, filters: list(filter), needsStack: flag() };
}

/** The keys of stores that write text. */
export function formatShape() {
  return {
    format,
    formatter: (site: Site) =>
      typeof site.value === "function"
        ? (site.value as Formatter)
        : site.parse(choice("formatter", ["text", "json", "pino", "pretty"])),
    timestampFormat: text(),
    timezone(site: Site) {
      const zone = site.parse(text());
      return zone === undefined ? undefined : site.attempt(() => checkTimeZone(zone));
    },
  };
}

const namedFormat = /^(json|pino|pretty)$/i;

/** A template with no field would put the same text in every record's place. */
function format(site: Site): string | undefined {
  const given = site.parse(text());
  if (given === undefined || namedFormat.test(given)) return given;
  return parseTemplate(given).fields.length > 0
    ? given
    : site.complain("Expected json, pino, pretty, or a template that names a field, such as $msg.");
}

/** A flag, or colours by level. */
export function colors() {
  const names = "black red green yellow blue magenta cyan white gray none".split(" ") as Color[];
  return flagOr(mapOf(choice("colour", names)));
}

type FormatSettings = Settings<ReturnType<typeof formatShape>> & { needsStack?: boolean };

/** The settings as a handler's options. With no formatter among them, it uses its own default. */
export function withFormatter<Given extends FormatSettings>(given: Given, usualFormat?: string) {
  const { format, formatter, timestampFormat, timezone, ...others } = given;
  return { ...others, formatter: chooseFormatter(given, usualFormat) };
}

function chooseFormatter(settings: FormatSettings, usualFormat?: string): Formatter | undefined {
  const { format, timestampFormat, timezone, needsStack } = settings;
  const named = namedFormat.exec(format ?? "")?.[0].toLowerCase();
  const formatter = settings.formatter ?? named;
  if (typeof formatter === "function") return formatter;
  const hasOwnTime = (timestampFormat ?? timezone) !== undefined;
  const template = format ?? usualFormat;
  if (formatter !== undefined && formatter !== "text") {
    if (hasOwnTime || (format !== undefined && !named)) {
      const name = formatter === "pretty" ? "The pretty format" : "JSON";
      throw new TypeError(`${name} takes no template, timezone or timestamp_format.`);
    }
    if (formatter === "pretty") return prettyFormatter();
    return jsonFormatter({ style: formatter === "pino" ? "pino" : "daybook", stack: needsStack });
  }
  if (!hasOwnTime) {
    return (template ?? formatter) === undefined ? undefined : textFormatter(template);
  }
  if (template === undefined) throw new TypeError("timezone and timestamp_format need a format.");
  const time = timeFormat(timestampFormat, timezone);
  const date = timeFormat(timestampFormat ?? "yyyy-mm-ddTHH:MM:SSzzz", timezone);
  return Object.assign(textFormatter(template, { timestamp: time.write, date: date.write }), {
    timeReader: time,
    dateReader: date,
  });
}
