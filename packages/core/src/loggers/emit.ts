// The path of an enabled log call: make the record, dispatch it, and throw if that was asked for.
import { hostname, now, pid } from "#platform";
import { evaluate, isError } from "../records/inspect.js";
import type { JsonObject } from "../records/json.js";
import { addDetails, addFields, addMessage, toFields } from "../records/make-record.js";
import type { MutableRecord } from "../records/make-record.js";
import type { LogRecord } from "../records/record.js";
import type { SnapshotRules } from "../records/snapshot.js";
import { addAttributes, addTrace } from "./attributes.js";
import { addCallSite } from "./call-site.js";
import { dispatch } from "./dispatch.js";
import { reportError } from "./report.js";
import { getPlan, getUnfilteredPlan } from "./routing.js";
import { inheritedTags } from "./tags.js";
import type { LoggerNode } from "./tree.js";

/** How a call differs from that of a level's method. */
export interface Extra {
  /** Whether it throws after logging, whatever the logger's `throwAt`. */
  readonly fails?: boolean;
  /** Skips the levels of the logger and its ancestors. Handlers' still apply. */
  readonly unfiltered?: boolean;
  /** Changes the record once the logger's rules have run on the arguments. */
  readonly amend?: (record: MutableRecord, rules: SnapshotRules) => void;
}

/** Lazy messages, getters and handlers may log, this many calls deep. */
const maxDepth = 4;
/** How many log calls are on the stack. */
let depth = 0;

/** The code that logged is always three frames up: this, `#logAt`, and a public method. */
export function emit(
  node: LoggerNode,
  viewTags: JsonObject,
  level: string,
  levelnum: number,
  given: readonly unknown[],
  extra?: Extra,
): void {
  const plan = extra?.unfiltered ? getUnfilteredPlan(node) : getPlan(node);
  const fails = extra?.fails ?? levelnum >= plan.throwAt;
  if (!fails && (levelnum < plan.threshold || depth >= maxDepth)) return;

  const record: MutableRecord = {
    timestamp: now(),
    level,
    levelnum,
    name: node.name,
    message: "",
    tags: viewTags,
    hostname: hostname(),
    pid,
  };
  let message: unknown;
  let detail = given[1];
  depth++;
  try {
    record.tags = inheritedTags(plan, viewTags);
    message = evaluate(given[0]);
    // pino's order: the fields or the error, and then the message.
    if (typeof detail === "string" && typeof message === "object") {
      detail = message;
      message = given[1];
    }
    if (given.length > 2) addDetails(record, [detail, ...given.slice(2)], plan);
    else if (detail !== undefined) addFields(record, toFields(detail, levelnum), plan);
    addMessage(record, message, plan, detail);
    extra?.amend?.(record, plan);
    if (levelnum >= plan.stackFrom) addCallSite(record, new Error());
    addTrace(record);
    if (plan.record) addAttributes(record, plan.record, plan);
    dispatch(record, plan.routes);
  } catch (error) {
    // All that is left to go wrong here is a full call stack.
    reportError(error);
  } finally {
    depth--;
  }
  if (fails) throw toThrown(record, message, [detail, ...given.slice(2)]);
}

/** The error that was logged as the message, or else a new one that the record's error caused. */
function toThrown(record: LogRecord, message: unknown, details: readonly unknown[]): Error {
  if (isError(message)) return message;
  if (!record.error) return new Error(record.message);
  const causes = details.map((detail) => toFields(detail, record.levelnum).error);
  const cause = causes.find(isError) ?? causes.find((each) => each !== undefined);
  return new Error(record.message, { cause: cause === undefined ? record.error : cause });
}
