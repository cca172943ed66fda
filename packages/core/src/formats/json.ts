import type { LogRecord } from "../records/record.js";
import { ByteBuffer } from "./byte-buffer.js";
import { Character } from "./character.js";
import type { Formatter } from "./formatter.js";
import { JsonLine } from "./json-line.js";
import { toPinoLine } from "./pino.js";

export interface JsonFormatterOptions {
  /** `"pino"` writes pino's field names and level numbers, for tools such as pino-pretty. */
  readonly style?: "daybook" | "pino";
  /** Captures the call stack, and writes `topic`, `lookup` and `stacktrace`. */
  readonly stack?: boolean;
}

/** Writes one JSON object for each record. Tags stand under `tags`, so none can shadow a field. */
export function jsonFormatter({
  style = "daybook",
  stack = false,
}: JsonFormatterOptions = {}): Formatter {
  if (style !== "daybook" && style !== "pino") {
    throw new RangeError(`Unknown JSON style "${String(style)}". Use "daybook" or "pino".`);
  }
  const properties = { style, needsStack: stack };
  if (style === "pino") {
    return Object.assign((record: LogRecord) => toPinoLine(record, stack), properties);
  }
  const line = new JsonLine(stack);
  const buffer = new ByteBuffer();
  const decoder = new TextDecoder();
  const formatter = (record: LogRecord) => {
    try {
      line.add(buffer, record);
      return decoder.decode(buffer.bytes.subarray(0, buffer.length));
    } finally {
      buffer.removeFirst(buffer.length);
    }
  };
  jsonLines.set(formatter, line);
  return Object.assign(formatter, properties);
}

const jsonLines = /* @__PURE__ */ new WeakMap<Formatter, JsonLine>();

/** Adds a record's text to a buffer. */
export interface Encoder {
  add(buffer: ByteBuffer, record: LogRecord): void;
}

/** For a handler that wants bytes. A JSON formatter's are written with no string in between. */
export function encoderFor(formatter: Formatter): Encoder {
  return (
    jsonLines.get(formatter) ?? { add: (buffer, record) => buffer.addText(`${formatter(record)}`) }
  );
}

/** Adds a record's text and a line feed, or throws and adds nothing. */
export function addLine(buffer: ByteBuffer, encoder: Encoder, record: LogRecord): void {
  const start = buffer.length;
  try {
    encoder.add(buffer, record);
    buffer.addByte(Character.lineFeed);
  } catch (error) {
    buffer.length = Math.min(buffer.length, start);
    throw error;
  }
}
