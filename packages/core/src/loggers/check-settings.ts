// Refuses misspelt settings, for programs that TypeScript does not check.
import type { Handler } from "../handler.js";
import { checkKeys } from "../known-options.js";

const settingKeys = [
  "level",
  "handlers",
  "children",
  "propagate",
  "throwAt",
  "redact",
  "serializers",
  "filters",
  "tags",
  "levels",
  "record",
];

export function checkSettings(settings: { readonly handlers?: unknown }, name: string): void {
  checkKeys(settings, settingKeys, `Logger "${name}"`);
  if (typeof (settings.handlers as Partial<Handler> | undefined)?.handle === "function") {
    throw new TypeError(`The handlers of "${name}" must be a list: put the handler in brackets.`);
  }
}

export function checkConfiguration(configuration: object = {}): void {
  checkKeys(configuration, [...settingKeys, "format", "loggers", "reset"], "configure");
}
