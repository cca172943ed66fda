// The path of an enabled log call: make the record, dispatch it, and throw if that was asked for.
import { hostname, now, pid, withoutOwnFrames } from "#platform";
import { dispatch } from "./dispatch.js";
import type { Json, JsonObject } from "./json.js";
import { addAttributes, addFields, addMessage, toFields } from "./make-record.js";
import type { Draft, Fields } from "./make-record.js";
import { getRegistry } from "./registry.js";
import { reportError } from "./report.js";
import { getPlan } from "./routing.js";
import { evaluate, kindOf, snapshotFields } from "./snapshot.js";
import { describeFrame, parseStack } from "./stack.js";
import type { LoggerNode } from "./tree.js";

/** Makes a call throw, or gives its record a value that no snapshot is taken of. */
export type Extra = "fail" | { readonly value: Json; readonly verbatim: true };

/** How many log calls are on the stack. Lazy messages, getters and handlers may log, four deep. */
let depth = 0;

/** The code that logged is always three frames up: this, `#logAt`, and a public method. */
export function emit(
  node: LoggerNode,
  tags: JsonObject,
  level: string,
  levelnum: number,
  message: unknown,
  detail: unknown,
  extra?: Extra,
): void {
  const plan = getPlan(node);

  const fails = extra ? extra === "fail" : levelnum >= plan.throwAt;
  if (!fails && (levelnum < node.threshold || depth >= 4)) return;

  const context = getRegistry().context?.getStore();
  if (context || plan.tags || plan.redact)
    tags = snapshotFields({ ...plan.tags, ...context, ...tags }, plan.redact);
  const record: Draft = {
    timestamp: now(),
    level,
    levelnum,
    name: node.name,
    message: "",
    tags,
    hostname: hostname(),
    pid,
  };
  let fields: Fields | undefined;
  depth++;
  try {
    message = evaluate(message);
    // pino's order: the fields or the error, and then the message.
    if (typeof detail === "string" && typeof message === "object") {
      [message, detail] = [detail, message];
    }
    if (detail !== undefined) addFields(record, (fields = toFields(detail, levelnum)), plan.redact);
    addMessage(record, message, plan.redact);
    if (extra && !fails) Object.assign(record, extra);
    if (plan.routes.some((route) => route.handler.needsStack && levelnum >= route.threshold)) {
      [record.lookup] = record.stacktrace = withoutOwnFrames(parseStack(new Error()));
      record.topic ??= record.lookup && describeFrame(record.lookup);
    }
    if (plan.record) addAttributes(record, plan.record, plan.redact);
    dispatch(record, plan.routes);
  } catch (error) {
    // All that is left to go wrong here is a full call stack.
    reportError(error);
  } finally {
    depth--;
  }
  if (fails) {
    throw kindOf(message) === "Error"
      ? message
      : new Error(record.message, record.error && { cause: fields!.error });
  }
}

/** Bound and context tags are as they were when given. Records share them, so they are frozen. */
export function bindTags(outer: JsonObject | undefined, tags: object = {}): JsonObject {
  return Object.freeze({ ...outer, ...snapshotFields(tags) });
}
