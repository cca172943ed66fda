// The path of an enabled log call: make the record, dispatch it, and throw if that was asked for.
import { withoutOwnFrames } from "#platform";
import { dispatch } from "./dispatch.js";
import type { Json, JsonObject } from "./json.js";
import { addAttributes, fillRecord, noTags, type Draft } from "./make-record.js";
import { getRegistry } from "./registry.js";
import { reportError } from "./report.js";
import { getPlan, type Plan } from "./routing.js";
import { snapshotFields } from "./snapshot.js";
import { describeFrame, parseStack } from "./stack.js";
import type { LoggerNode } from "./tree.js";

/** A logger's node and bound tags. */
export interface Source {
  readonly node: LoggerNode;
  readonly tags: JsonObject;
  /** The tags under a plan: with those that it adds, and redacted. */
  planned?: readonly [Plan, JsonObject];
}

/** Lazy messages, getters and handlers may log, but only this many calls deep. */
const maxDepth = 4;

/** A logger's public methods call this directly, so that the caller is always two frames up. */
export function emit(
  source: Source,
  level: string,
  levelnum: number,
  message: unknown,
  detail: unknown,
  options?: { readonly fail?: true; readonly verbatim?: Json },
): void {
  const { node } = source;
  const plan = getPlan(node);
  const registry = getRegistry();
  const throws = options?.fail || levelnum >= plan.throwAt;
  if (!throws && (levelnum < node.threshold || registry.depth >= maxDepth)) return;

  const record: Draft = {
    timestamp: new Date(),
    level,
    levelnum,
    name: node.name,
    message: "",
    tags: noTags,
    hostname: plan.hostname,
    pid: plan.pid,
  };
  let cause;
  registry.depth++;
  try {
    record.tags = ambientTags(source, plan, registry.context?.getStore());
    cause = fillRecord(record, message, detail, plan.hides);
    if (options?.verbatim !== undefined) {
      record.value = options.verbatim;
      record.verbatim = true;
    }
    if (levelnum >= plan.stackAt) {
      record.stacktrace = withoutOwnFrames(parseStack(new Error()));
      record.lookup = record.stacktrace[0];
      record.topic ??= record.lookup && describeFrame(record.lookup);
    }
    if (plan.factory) addAttributes(record, plan.factory, plan.hides);
  } catch (error) {
    reportError(error);
  }
  try {
    if (registry.depth <= maxDepth) dispatch(record, plan.routes);
  } finally {
    registry.depth--;
  }
  if (!throws || record.verbatim) return;
  if (cause && cause === message) throw cause as Error;
  throw new Error(record.message, cause === undefined ? {} : { cause });
}

function ambientTags(source: Source, plan: Plan, context: JsonObject | undefined): JsonObject {
  let { tags } = source;
  const { hides } = plan;
  if (plan.tags || (hides && tags !== noTags)) {
    if (source.planned?.[0] !== plan) {
      source.planned = [plan, Object.freeze(snapshotFields({ ...plan.tags, ...tags }, hides))];
    }
    tags = source.planned[1];
  }
  return context ? { ...(hides ? snapshotFields(context, hides) : context), ...tags } : tags;
}

/** Bound and context tags are as they were when given. Records share them, so they are frozen. */
export function bindTags(outer: JsonObject | undefined, tags: object): JsonObject {
  try {
    return Object.freeze({ ...outer, ...snapshotFields(tags) });
  } catch (error) {
    reportError(error);
    return outer ?? noTags;
  }
}
