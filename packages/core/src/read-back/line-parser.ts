import type { Formatter } from "../formats/formatter.js";
import { recordFromJson } from "../formats/record-json.js";
import type { LogRecord } from "../record.js";
import { recordFromPino } from "./pino-line.js";
import { parseJson, textLineParser, type TimeReader } from "./text-line.js";

/** The record in a line, or undefined if another program wrote it. */
export type LineParser = (line: string) => LogRecord | undefined;

/** What is known of how a log's lines were written. With none of it, they are Daybook's JSON. */
export interface LineFormat extends Pick<Formatter, "template" | "style"> {
  /** For a template whose `timestamp` is not in ISO form. */
  readonly timeReader?: TimeReader;
}

export function lineParser({ template, style, timeReader }: LineFormat = {}): LineParser {
  if (template !== undefined) return textLineParser(template, timeReader);
  const toRecord = style === "pino" ? recordFromPino : recordFromJson;
  // A failed parse costs a hundred times this test.
  return (line) => (/^\s*\{/.test(line) ? toRecord(parseJson(line)) : undefined);
}
