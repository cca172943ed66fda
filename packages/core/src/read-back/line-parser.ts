import type { Formatter } from "../formats/formatter.js";
import { recordFromJson } from "../formats/record-json.js";
import type { LogRecord } from "../records/record.js";
import { recordFromPino } from "./pino-line.js";
import { parseJson, textLineParser, type TimeReader } from "./text-line.js";

/** The record in a line, or undefined if another program wrote it. */
export type LineParser = (line: string) => LogRecord | undefined;

/** What is known of how a log's lines were written. With none of it, they are Daybook's JSON. */
export interface LineFormat extends Pick<Formatter, "template" | "style"> {
  /** For a template whose `timestamp` is not in ISO form. */
  readonly timeReader?: TimeReader;
  /** The same for its `date`. */
  readonly dateReader?: TimeReader;
}

export function lineParser(format: LineFormat = {}): LineParser {
  const { template, style, timeReader, dateReader } = format;
  if (template !== undefined) return textLineParser(template, timeReader, dateReader);
  const toRecord = style === "pino" ? recordFromPino : recordFromJson;
  // A failed parse costs a hundred times this test.
  return (line) => (/^\s*\{/.test(line) ? toRecord(parseJson(line)) : undefined);
}
