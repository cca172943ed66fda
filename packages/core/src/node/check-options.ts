import type { FormatOptions } from "../formats/formatter.js";
import { jsonFormatter } from "../formats/json.js";
import { parseTemplate } from "../formats/template.js";
import { textFormatter } from "../formats/text.js";
import { checkKeys } from "../known-options.js";

/** Refuses the mistakes in a text-writing handler's options that would quietly cost records. */
export function checkOptions(
  name: string,
  options: FormatOptions,
  ownKeys: readonly string[],
): void {
  checkKeys(options, [...ownKeys, "format", "formatter", "level", "filters", "needsStack"], name);
  const { format, formatter } = options;
  if ([jsonFormatter, textFormatter].includes(formatter as never)) {
    throw new TypeError(`${name} needs a formatter, not its factory: call ${formatter!.name}().`);
  }
  if (format !== undefined && parseTemplate(format).fields.length === 0) {
    throw new RangeError(
      `${name}'s format "${format}" names no field, such as {msg}. For JSON, use formatter: jsonFormatter().`,
    );
  }
}
