import { isObject, type Json, type JsonObject, type LogRecord } from "@daybook/core";
import { element } from "../dom.js";
import { oneLine } from "../text.js";
import { bandOf, bands } from "./tally.js";

/** Nested tags under dotted keys, as the filter names them. */
export function flatten(tags: JsonObject, prefix = ""): [key: string, value: Json][] {
  return Object.entries(tags).flatMap(([key, value]) =>
    isObject(value) && Object.keys(value).length > 0
      ? flatten(value, `${prefix}${key}.`)
      : [[prefix + key, value]],
  );
}

export function spellField(value: Json): string {
  return typeof value === "string" && value ? value : JSON.stringify(value);
}

export function levelBadge({ level, levelnum }: LogRecord): HTMLElement {
  return element("span", `level ${bands[bandOf(levelnum)]}`, oneLine(level, 20));
}
