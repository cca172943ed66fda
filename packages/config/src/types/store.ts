import {
  jsonFormatter,
  textFormatter,
  type Filter,
  type Formatter,
  type Handler,
} from "@daybook/core";
import { callback, choice, flag, level, list, text } from "../fields.js";
import type { Settings, Site } from "../site.js";
import { checkTimeZone, timeFormat } from "../time-format.js";

export interface Store {
  readonly handler: Handler;
  /** Where its records go, for people. It holds no secret. */
  readonly destination?: string;
}

/** The keys that every built-in store has. */
export function storeShape() {
  return { level, filters: list(callback<Filter>()), needsStack: flag() };
}

/** The keys of stores that write text. */
export function formatShape() {
  return {
    format: text(),
    formatter: (site: Site) =>
      typeof site.value === "function"
        ? (site.value as Formatter)
        : site.parse(choice("formatter", ["text", "json", "pino"])),
    timestampFormat: text(),
    timezone(site: Site) {
      const zone = site.parse(text());
      return zone === undefined ? undefined : site.attempt(() => checkTimeZone(zone));
    },
  };
}

type FormatSettings = Settings<ReturnType<typeof formatShape>> & { needsStack?: boolean };

/** The settings as a handler's options. With no formatter among them, it uses its own default. */
export function withFormatter<Given extends FormatSettings>(given: Given, usualFormat?: string) {
  const { format, formatter, timestampFormat, timezone, ...others } = given;
  return { ...others, formatter: chooseFormatter(given, usualFormat) };
}

function chooseFormatter(settings: FormatSettings, usualFormat?: string): Formatter | undefined {
  const { format, timestampFormat, timezone, needsStack } = settings;
  const named = /^(json|pino)$/i.exec(format ?? "")?.[0].toLowerCase();
  const formatter = settings.formatter ?? named;
  if (typeof formatter === "function") return formatter;
  const hasOwnTime = (timestampFormat ?? timezone) !== undefined;
  const template = format ?? usualFormat;
  if (formatter === "json" || formatter === "pino") {
    if (hasOwnTime || (format !== undefined && !named)) {
      throw new TypeError("JSON takes no template, timezone or timestamp_format.");
    }
    return jsonFormatter({ style: formatter === "pino" ? "pino" : "daybook", stack: needsStack });
  }
  if (!hasOwnTime)
    return (template ?? formatter) === undefined ? undefined : textFormatter(template);
  if (template === undefined) throw new TypeError("timezone and timestamp_format need a format.");
  const time = timeFormat(timestampFormat, timezone);
  return Object.assign(textFormatter(template, { timestamp: time.write }), { timeReader: time });
}
