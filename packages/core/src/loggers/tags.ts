// The tags that a record has without being given them: from setTags, its loggers' settings,
// withContext and `with`.
import { copyInto, type JsonObject } from "../records/json.js";
import { fieldsOf, noTags } from "../records/make-record.js";
import { mayHaveHiddenKey } from "../records/redaction.js";
import { snapshotFields, type SnapshotRules } from "../records/snapshot.js";
import type { Plan } from "./plan.js";
import { getRegistry } from "./registry.js";

/** Names the tags that a serializer saw when they were bound. None may see them twice. */
const serializedKeys = /* @__PURE__ */ Symbol.for("daybook.serialized");

type Serializers = NonNullable<SnapshotRules["serializers"]>;
type BoundTags = JsonObject & { readonly [serializedKeys]?: readonly string[] };

/**
 * Bound tags are as they were when given. Records share them, so they are frozen. Serializers run
 * now, while they can still see the real objects; redaction waits for each record's logger.
 */
export function bindTags(
  outer: BoundTags | undefined,
  tags: object | undefined,
  serializers: Serializers | undefined,
): JsonObject {
  const own = snapshotFields(fieldsOf(tags ?? noTags), { serializers });
  const bound = outer && outer !== noTags ? copyInto(own, copyInto(outer)) : own;
  if (serializers || outer?.[serializedKeys]) {
    const wasSerialized = (key: string) =>
      Object.hasOwn(own, key) ? serializers?.has(key) : outer?.[serializedKeys]?.includes(key);
    const value = Object.keys(bound).filter(wasSerialized);
    Object.defineProperty(bound, serializedKeys, { value });
  }
  return Object.freeze(bound);
}

/** The same tags but for some keys. */
export function withoutTags(tags: BoundTags, keys: readonly string[]): JsonObject {
  const kept = Object.fromEntries(Object.entries(tags).filter(([key]) => !keys.includes(key)));
  Object.defineProperty(kept, serializedKeys, { value: tags[serializedKeys] });
  return Object.freeze(kept);
}

/** The tags that a record starts with. Each source wins over those before it. */
export function inheritedTags(plan: Plan, viewTags: JsonObject): JsonObject {
  const { context, tags: programTags } = getRegistry();
  let tags = addBound(noTags, programTags, plan);
  if (plan.tags) tags = snapshotFields(plan.tags, plan, copyInto(tags));
  tags = addBound(tags, context?.getStore(), plan);
  return addBound(tags, viewTags, plan);
}

/** Changes neither set of tags. Where there is only one, records share it and nothing is copied. */
function addBound(under: JsonObject, bound: BoundTags | undefined, plan: Plan): JsonObject {
  if (!bound || bound === noTags) return under;
  const over = applyRules(bound, plan);
  return under === noTags ? over : copyInto(over, copyInto(under));
}

/** A serializer that was not known when the tags were bound gets their copy. */
function applyRules(bound: BoundTags, { redact, serializers }: SnapshotRules): JsonObject {
  const late = serializers && lateSerializers(bound, serializers);
  const isFinal = !late && !(redact && mayHaveHiddenKey(bound, redact));
  return isFinal ? bound : snapshotFields(bound, { redact, serializers: late });
}

function lateSerializers(bound: BoundTags, all: Serializers): Serializers | undefined {
  const keys = Object.keys(bound).filter(
    (key) => all.has(key) && !bound[serializedKeys]?.includes(key),
  );
  return keys.length > 0 ? new Map(keys.map((key) => [key, all.get(key)!])) : undefined;
}
