// Refuses misspelt settings. Browsers go without, to keep the smallest bundle small.
import type { Configuration } from "../configuration.js";
import type { Handler } from "../handler.js";
import { checkKeys } from "../known-options.js";
import type { LoggerSettings } from "../settings.js";

const settingKeys: (keyof LoggerSettings)[] = [
  "level",
  "handlers",
  "children",
  "propagate",
  "throwAt",
  "redact",
  "tags",
  "levels",
  "record",
];

export function checkSettings(settings: LoggerSettings, name: string): void {
  checkKeys(settings, settingKeys, `Logger "${name}"`);
  if (typeof (settings.handlers as Partial<Handler> | undefined)?.handle === "function") {
    throw new TypeError(`The handlers of "${name}" must be a list: put the handler in brackets.`);
  }
}

export function checkConfiguration(configuration: Configuration = {}): void {
  checkKeys(configuration, [...settingKeys, "format", "loggers", "reset"], "configure");
}
