import { levels, readField, type Json, type LogRecord } from "@daybook/core";

export interface RecordFilter {
  readonly level: number;
  /** Words, "phrases" and `key=value` pairs that must all match; a leading `-` reverses one. */
  readonly text: string;
  readonly start: number;
  /** Exclusive. */
  readonly finish: number;
}

const quoted = String.raw`"(?:[^"\\]|\\.)*"?`;
const termPattern = new RegExp(String.raw`(-?)(?:([^\s="]+|${quoted})=)?(${quoted}|\S+)`, "g");
const searchTexts = new WeakMap<LogRecord, string>();

export function compileRecordFilter(filter: Partial<RecordFilter>) {
  const { level = levels.not_set, text = "", start = -Infinity, finish = Infinity } = filter;
  const terms = [...text.matchAll(termPattern)].map(([, minus, key, value]) => {
    const test = key ? hasField(unquote(key), unquote(value!)) : hasText(unquote(value!));
    return (record: LogRecord) => test(record) !== !!minus;
  });
  return (record: LogRecord): boolean => {
    const time = record.timestamp.getTime();
    const isWithin = (level <= 0 || record.levelnum >= level) && time >= start && time < finish;
    return isWithin && terms.every((term) => term(record));
  };
}

/** The term that finds records with this field. */
export function termFor(key: string, value: Json): string {
  const quote = (text: string) => (/^[^\s="-][^\s="]*$/.test(text) ? text : JSON.stringify(text));
  return `${quote(key)}=${quote(typeof value === "string" ? value : JSON.stringify(value))}`;
}

function unquote(text: string): string {
  if (!text.startsWith('"')) return text;
  try {
    return JSON.parse(text) as string;
  } catch {
    // A phrase that is still being typed.
    return text.replace(/^"|"$/g, "");
  }
}

function hasField(key: string, wanted: string) {
  return (record: LogRecord): boolean => {
    if (key === "name") return `${record.name}.`.startsWith(`${wanted}.`);
    if (key === "level") return record.level === wanted.toLowerCase();
    const found = readField(record, key);
    return found === wanted || (typeof found !== "string" && JSON.stringify(found) === wanted);
  };
}

function hasText(text: string) {
  const wanted = text.toLowerCase();
  return (record: LogRecord): boolean => {
    let all = searchTexts.get(record);
    if (all === undefined) {
      const { name, message, topic, tags, value, error } = record;
      all = textsIn([name, message, topic, tags, value, error]).toLowerCase();
      searchTexts.set(record, all);
    }
    return all.includes(wanted);
  };
}

function textsIn(data: unknown): string {
  if (typeof data === "object" && data) return Object.values(data).map(textsIn).join("\n");
  return typeof data === "string" ? data : (JSON.stringify(data) ?? "");
}
