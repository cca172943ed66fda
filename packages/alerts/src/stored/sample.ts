import {
  errorOf,
  isLoggedError,
  isObject,
  truncate,
  type Json,
  type LogRecord,
} from "@daybook/core";
import { clientOf, otherFields, readFacts, sessionOf } from "../faults/facts.js";
import { chainOf, type Fault } from "../faults/fault.js";
import { ownFrames, type Frame } from "../faults/stack.js";
import type { Step } from "../faults/trail.js";
import { describeFields } from "../slack/error-text.js";
import { spell } from "../text.js";
import type { Sample, SampleFrame } from "./views.js";

/** One event, as it came. */
export interface Occurrence {
  readonly number: number;
  readonly record: LogRecord;
  readonly fault: Fault;
  readonly trail: readonly Step[];
}

const maxSampleLength = 10_000;
const maxIdLength = 200;

/** What is kept of an event: ever less of each part, until the whole is within its bound. */
export function makeSample(occurrence: Occurrence): Sample {
  for (let scale = 1; ; scale *= 0.7) {
    const sample = sampleAt(occurrence, scale);
    if (scale < 0.05 || JSON.stringify(sample).length <= maxSampleLength) return sample;
  }
}

function sampleAt({ number, record, fault, trail }: Occurrence, scale: number): Sample {
  const scaled = (limit: number) => Math.ceil(limit * scale);
  const cut = (text: string, limit: number) => truncate(text, scaled(limit));
  const toFrame = (frame: Frame): SampleFrame => ({
    function: cut(frame.function, 200),
    place: `${cut(frame.file, 400)}:${frame.line}:${frame.column}`,
    isForeign: !!frame.isForeign,
    code: frame.isForeign ? undefined : frame.original?.code,
  });
  const components = spell(record.tags.componentStack, scaled(1000)).trim();
  const tags = otherFields(record, errorOf(record)).slice(0, scaled(20));
  if (components) tags.push(["componentStack", components]);
  const claimed = record.tags.user;
  const user = { user: claimed, "user.id": isObject(claimed) ? claimed.id : undefined };

  return {
    number,
    time: record.timestamp.getTime(),
    level: record.level,
    logger: cut(record.name, 300),
    message: cut(record.message, 1000),
    // The texts come from the record, which has been redacted since the fault was read.
    errors: chainOf(record).map((error, depth) => ({
      type: isLoggedError(error) ? cut(error.type, 200) : "",
      message: spell(isLoggedError(error) ? error.message : error, scaled(1000)),
      fields: isLoggedError(error) ? cut(describeFields(error), 600) : "",
      frames: firstFrames(fault[depth]?.frames ?? [], scaled(depth ? 8 : 20)).map(toFrame),
    })),
    facts: readFacts(record),
    tags: tags.map(([name, text]) => [name, cut(text, 1000)]),
    trail: trail.slice(-scaled(30)).map(({ time, kind, message, requestId }) => ({
      time,
      kind: cut(kind, 100),
      message: cut(message, 300),
      requestId,
    })),
    visitor: firstId({
      visitor: record.tags.visitor,
      ...user,
      "client.session": sessionOf(record),
    }),
    user: firstId({ "client.user": clientOf(record).user, ...user }),
    requestId: spell(record.tags.requestId, maxIdLength) || undefined,
  };
}

/** Only a value that is kept whole can find other records. */
function firstId(candidates: Record<string, Json | undefined>): Sample["visitor"] {
  return Object.entries(candidates)
    .filter(([, value]) => typeof value === "string" || typeof value === "number")
    .map(([tag, value]) => [tag, spell(value, Infinity)] as const)
    .find(([, value]) => value && value.length <= maxIdLength);
}

/** The app's top frame is among them, however deep it lies. */
function firstFrames(frames: readonly Frame[], count: number): Frame[] {
  const [origin] = ownFrames(frames);
  return frames.filter((frame, depth) => depth < count || frame === origin);
}
