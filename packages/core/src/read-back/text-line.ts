import { unescapeText } from "../formats/escape.js";
import { recordFromJson } from "../formats/record-json.js";
import { parseTemplate } from "../formats/template.js";
import { findLevel, levels, type LevelTable } from "../records/levels.js";
import type { LogRecord, StackFrame } from "../records/record.js";
import { getRegistry } from "../loggers/registry.js";
import { createLineSplitter, type FieldShape } from "./line-splitter.js";

/** How to read the `timestamp` field. */
export interface TimeReader {
  /** The source of a regular expression that finds one. */
  readonly pattern: string;
  /** Milliseconds since 1970, given text that matches the pattern. */
  parse(text: string): number;
}

const isoTime: TimeReader = {
  pattern: String.raw`(?:[+-]\d\d)?\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:?\d\d)?`,
  parse: (text) => Date.parse(text),
};
const numberPattern = String.raw`-?\d+(?:\.\d+)?(?:e[+-]\d+)?`;
const textFields = ["level", "name", "message", "topic", "hostname"];
const jsonFields = ["value", "tags", "error", "stacktrace", "pid", "levelnum"];
const epoch = "1970-01-01T00:00:00Z";

type Fields = Record<string, unknown>;

/** Turns lines written with a format back into records. Any other line gives undefined. */
export function textLineParser(format: string, timeReader = isoTime, dateReader = isoTime) {
  const template = parseTemplate(format);
  const { fields } = template;
  if (fields.length === 0 || /[\r\n]/.test(format)) {
    throw new RangeError("This format cannot be read back: it needs a field, and one line only.");
  }
  const readerOf = (field: string) => (field === "timestamp" ? timeReader : dateReader);
  const split = createLineSplitter(template, (field): FieldShape => {
    if (isTimeField(field)) return { pattern: readerOf(field).pattern };
    if (textFields.includes(field) || field === "lookup") return {};
    if (jsonFields.includes(field)) return { jsonOpeners: '"[{', pattern: numberPattern };
    return { jsonOpeners: "[{" };
  });
  const readers = fields.map((field) => fieldReader(field, readerOf(field)));
  const hasTime = fields.some(isTimeField);
  const knownLevels = levelsInUse();

  return (line: string): LogRecord | undefined => {
    const texts = split(line);
    if (!texts) return undefined;
    const found: Fields = { level: "not_set", name: "", message: "" };
    if (!readers.every((read, index) => read(texts[index]!, found))) return undefined;
    const level = String(found.level).toLowerCase();
    found.level = level;
    // Without a time to vouch for the line, any "word: text" would pass for an added level's.
    found.levelnum ??= findLevel(level, knownLevels) ?? (Number(level) || (hasTime ? 0 : NaN));
    found.timestamp ??= epoch;
    return recordFromJson(found);
  };
}

export function isTimeField(field: string): boolean {
  return field === "timestamp" || field === "date";
}

/** Text holds a level's name alone, so an added one gets its number from this program's loggers. */
export function levelsInUse(): LevelTable {
  const nodes = [...getRegistry().trees.values()].flatMap((tree) => [...tree.nodes.values()]);
  return nodes.reduce<LevelTable>((table, node) => ({ ...node.settings.levels, ...table }), levels);
}

/** Puts a field's data in its place, and says whether the text was fit for it. */
function fieldReader(field: string, time: TimeReader): (text: string, found: Fields) => boolean {
  if (isTimeField(field)) {
    const whole = new RegExp(`^(?:${time.pattern})$`);
    return (text, found) => {
      const timestamp = whole.test(text) && new Date(time.parse(text)).toJSON();
      if (field === "timestamp" || !found.timestamp) found.timestamp = timestamp;
      return Boolean(timestamp);
    };
  }
  const read = chooseReading(field);
  const isRecordField = read !== parseTag;
  return (text, found) => {
    if (text === "") return field !== "level";
    const data = read(text);
    // `tags` holds the tags' exact types, so it wins over a tag's own field.
    if (isRecordField) found[field] = data;
    else found.tags = { [field]: data, ...(found.tags as object | undefined) };
    return data !== undefined;
  };
}

function chooseReading(field: string): (text: string) => unknown {
  if (textFields.includes(field)) return unescapeText;
  if (jsonFields.includes(field)) return parseJson;
  return field === "lookup" ? parseFrame : parseTag;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A string tag is written bare, so one that reads as JSON, such as `7`, comes back as data. */
function parseTag(text: string): unknown {
  const data = /^([[{]|-?\d|(true|false|null)$)/.test(text) ? parseJson(text) : undefined;
  // A number that would lose digits, such as a long id, was a string.
  const isExact = typeof data !== "number" || String(data) === text;
  return data !== undefined && isExact ? data : unescapeText(text);
}

function parseFrame(escaped: string): StackFrame | undefined {
  const text = unescapeText(escaped);
  const open = text.indexOf("[");
  const colon = text.lastIndexOf(":");
  const line = Number(text.slice(colon + 1, -1));
  if (open < 0 || colon < open || !text.endsWith("]") || Number.isNaN(line)) return undefined;
  return { function: text.slice(0, open), file: text.slice(open + 1, colon), line, column: 0 };
}
