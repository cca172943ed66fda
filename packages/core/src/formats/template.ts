import type { LogRecord } from "../records/record.js";

export const defaultFormat = "[{level} | {name}]: {msg}";
/** The default of a YAML `io` store. */
export const ioFormat = "$timestamp: $level: $name: $topic: $message";

/** A format taken apart: a literal, a field, a literal, and so on, ending with a literal. */
export interface Template {
  readonly literals: readonly string[];
  readonly fields: readonly string[];
}

/** Finds `{field}`, `${field}` and `$field`. In braces, a field may be a dotted path. */
export const fieldPattern = /(\$?\{[\p{L}_][\p{L}\d_.-]*\}|\$[\p{L}_][\p{L}\d_]*)/gu;

export function parseTemplate(format: string): Template {
  const literals: string[] = [];
  const fields: string[] = [];
  format.split(fieldPattern).forEach((part, index) => {
    if (index % 2) fields.push(part.replace(/[${}]/g, "").replace(/^msg$/, "message"));
    else literals.push(part);
  });
  return { literals, fields };
}

/** Whether any of the fields costs a stack capture. */
export function needsStack(fields: readonly string[]): boolean {
  return fields.some((field) => /^(topic|lookup|stacktrace)(\.|$)/.test(field));
}

/** A record's field, or else its tag, or else what a dotted path leads to from either. */
export function readField(record: LogRecord, field: string): unknown {
  if (field === "msg") return record.message;
  if (field === "date") return record.timestamp.toJSON().replace(/\.\d+/, "");
  for (const holder of [record, record.tags]) {
    const found = Object.hasOwn(holder, field)
      ? readOwn(holder, field)
      : field.split(".").reduce(readOwn, holder);
    if (found !== undefined) return found;
  }
}

function readOwn(holder: unknown, key: string): unknown {
  return holder && Object.hasOwn(holder, key)
    ? (holder as Record<string, unknown>)[key]
    : undefined;
}
