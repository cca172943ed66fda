// Works out from a stored sample which group today's rules would give its event.
import { isObject, type JsonObject, type LoggedError, type LogRecord } from "@daybook/core";
import { scopeOf, type Scope } from "../../faults/facts.js";
import type { Fault } from "../../faults/fault.js";
import { keyOf, shapeOf, type Wording } from "../../faults/fingerprint.js";
import type { Frame, Original } from "../../faults/stack.js";
import { withoutIds } from "../../faults/template.js";
import { readEngineMessage } from "../../faults/wording.js";
import type { Head } from "../group.js";
import type { Sample, SampleError, SampleFrame } from "../views.js";

const format1Wording: Wording = { template: withoutIds, read: readEngineMessage };

type OriginalOf = (frame: SampleFrame) => Original | undefined;

/** A sample does not say whether a frame without code was mapped. The stored key shows which holds. */
const waysOfMapping: readonly OriginalOf[] = [
  ({ code }) => (code ? { script: "", code } : undefined),
  ({ code }) => ({ script: "", code }),
  ({ code = "a library's" }) => ({ script: "", code }),
];

export function scopeOfSample(sample: Sample): Scope {
  return scopeOf(recordOf(sample));
}

/**
 * The stored key is replaced only if the sample gives that very key under the rules of format 1.
 * Otherwise the sample was cut or redacted, and the stored key is the better witness.
 */
export function printOfSample(
  sample: Sample,
  storedKey: string,
): Pick<Head, "key" | "code"> & Partial<Pick<Head, "sites">> {
  const record = recordOf(sample);
  const faults = waysOfMapping.map((originalOf) => faultOf(sample, originalOf));
  const proven = faults.find((fault) => shapeOf(record, fault, format1Wording).key === storedKey);
  const shape = shapeOf(record, proven ?? faults[0]!);
  // With no error, the status may have been among the tags that the sample left out or cut.
  const { errors } = sample;
  const isWhole = errors[0] ? errors.every(({ fields }) => parseFields(fields)) : !!shape.code;
  return {
    key: keyOf(proven ? shape : { ...shape, key: storedKey }, scopeOf(record)),
    code: isWhole ? shape.code : undefined,
    ...(proven && !shape.setting && { sites: { "": "" } }),
  };
}

function recordOf({ logger, message, errors, tags, facts }: Sample): LogRecord {
  const { environment } = facts;
  const texts = Object.fromEntries(tags);
  const record: Partial<LogRecord> = {
    name: logger,
    message,
    error: errorOf(errors),
    value: parseFields(texts.value ?? ""),
    tags: { ...texts, environment },
  };
  return record as LogRecord;
}

function errorOf([error, ...causes]: readonly SampleError[]): LoggedError | undefined {
  if (!error) return undefined;
  const { type, message, fields } = error;
  return { ...parseFields(fields), type, message, cause: errorOf(causes) } as LoggedError;
}

/** Fields that were cut, or put into words, are no JSON. */
function parseFields(fields: string): JsonObject | undefined {
  try {
    const data: unknown = JSON.parse(fields || "{}");
    return isObject(data) ? data : undefined;
  } catch {
    return undefined;
  }
}

function faultOf({ errors }: Sample, originalOf: OriginalOf): Fault {
  const toFrame = (frame: SampleFrame): Frame => ({
    function: frame.function,
    // A key holds no line or column.
    file: frame.place.replace(/:\d+:\d+$/, ""),
    line: 0,
    column: 0,
    isForeign: frame.isForeign,
    original: originalOf(frame),
  });
  return errors.map(({ type, message, frames }) => ({
    type,
    message,
    frames: frames.map(toFrame),
  }));
}
