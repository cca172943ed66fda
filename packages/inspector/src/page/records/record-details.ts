import {
  recordToJson,
  type Json,
  type JsonObject,
  type LoggedError,
  type LogRecord,
} from "@daybook/core";
import { isObject } from "@daybook/replica/tree";
import { button, copyButton, element } from "../dom.js";
import { manyLines, oneLine, spellMoment } from "../text.js";
import { termFor } from "./filter.js";
import { bandOf, bands } from "./histogram.js";

const mostFields = 200;

/** Nested tags under dotted keys, as the filter names them. */
export function flatten(data: Json, prefix = ""): [key: string, value: Json][] {
  if (!isObject(data)) return [[prefix.slice(0, -1), data]];
  return Object.entries(data)
    .slice(0, mostFields)
    .flatMap(([key, value]) => flatten(value, `${prefix}${key}.`));
}

export function spellField(value: Json): string {
  return typeof value === "string" && value ? value : JSON.stringify(value);
}

export function levelBadge(record: LogRecord): HTMLElement {
  return element("span", `level ${bands[bandOf(record)]}`, oneLine(record.level, 20));
}

function isError(data: Json): data is JsonObject & LoggedError {
  return isObject(data) && typeof data.type === "string" && typeof data.message === "string";
}

/** Without its cause, which gets a block of its own. */
function spellError(data: Json): string {
  if (!isError(data)) return spellField(data);
  const { type, message, stack, cause, ...rest } = data;
  const trace = typeof stack === "string" ? stack : "";
  // Only some browsers begin a stack with the message.
  const lines = [trace && trace.includes(message) ? "" : `${type}: ${message}`, trace];
  if (Object.keys(rest).length > 0) lines.push(JSON.stringify(rest, null, 2));
  return lines.filter(Boolean).join("\n");
}

interface Actions {
  readonly addTerm: (term: string) => void;
  readonly close: () => void;
}

export function describeRecord(record: LogRecord, { addTerm, close }: Actions): HTMLElement[] {
  const { timestamp, name, message, topic, hostname, pid, tags, value, error } = record;
  const { page } = record as { page?: Json };
  const given = Object.entries({ name, topic, page, hostname, pid }).filter(([, data]) => data);
  const fields = [...(given as [string, Json][]), ...flatten(tags)].slice(0, mostFields);
  const block = (title: string, text: string) =>
    element("div", {}, element("h3", {}, title), element("pre", {}, manyLines(text)));

  const parts: HTMLElement[] = [
    element(
      "div",
      "bar",
      levelBadge(record),
      element("span", "grow", spellMoment(timestamp.getTime())),
      copyButton("Copy", () => JSON.stringify(recordToJson(record), null, 2)),
      button("×", close, { "aria-label": "Close the record", title: "Close (Escape)" }),
    ),
    element("pre", "message", manyLines(message)),
    element(
      "dl",
      {},
      ...fields.flatMap(([key, data]) => {
        const narrow = () => addTerm(termFor(key, data));
        const link = button(oneLine(spellField(data), 500), narrow, { title: "Filter by this" });
        return [element("dt", {}, oneLine(key, 80)), element("dd", {}, link)];
      }),
    ),
  ];
  for (
    let next: Json | undefined = error as Json, title = "Error";
    next !== undefined;
    title = "Caused by"
  ) {
    parts.push(block(title, spellError(next)));
    next = isError(next) ? next.cause : undefined;
  }
  if (value !== undefined) parts.push(block("Value", JSON.stringify(value, null, 2)));
  return parts;
}
