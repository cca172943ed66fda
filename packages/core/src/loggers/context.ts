// What the whole program adds to its records, whichever logger makes them.
import { createContextStore } from "#platform";
import { kindOf } from "../records/inspect.js";
import type { SnapshotRules } from "../records/snapshot.js";
import { getRegistry, type TraceSource } from "./registry.js";
import { getPlan } from "./routing.js";
import { bindTags, withoutTags } from "./tags.js";
import { getNode } from "./tree.js";

/**
 * Adds the tags to every record that is logged while `callback` runs, and returns its result. On
 * Node that includes the asynchronous work that it starts; elsewhere it ends at the first `await`.
 */
export function withContext<Result>(tags: object, callback: () => Result): Result {
  if (typeof callback !== "function") {
    throw new TypeError("withContext takes tags, and then a function.");
  }
  const registry = getRegistry();
  registry.context ??= createContextStore();
  const bound = bindTags(registry.context.getStore(), tags, rootSerializers());
  return registry.context.run(bound, callback);
}

/**
 * Adds tags to every later record of every logger, beside those of earlier calls. A value of
 * `undefined` removes its tag. They outlast `configure`, and any other tag of the same name wins.
 */
export function setTags(tags: object): void {
  if (kindOf(tags) !== "Object") {
    throw new TypeError('setTags takes an object, such as { release: "2.4.1" }.');
  }
  const registry = getRegistry();
  const kept = registry.tags && withoutTags(registry.tags, Object.keys(tags));
  registry.tags = bindTags(kept, tags, rootSerializers());
}

/**
 * Gives every later record the `traceId` and `spanId` that `source` returns at the log call, and
 * returns a function that stops it. There is one source for the whole program.
 */
export function setTraceSource(source: TraceSource): () => void {
  const registry = getRegistry();
  registry.traceSource = source;
  return () => {
    if (registry.traceSource === source) registry.traceSource = undefined;
  };
}

function rootSerializers(): SnapshotRules["serializers"] {
  const tree = getRegistry().trees.get("");
  return tree && getPlan(getNode(tree, tree.top)).serializers;
}
