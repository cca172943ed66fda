// The smallest operations that turn one encoded value into another.
import type { Json, JsonObject } from "@daybook/core";
import {
  canonicalText,
  isList,
  isObject,
  isSameJson,
  tagOf,
  unescapeKey,
  type Tagged,
} from "@daybook/replica/internal";
import { matchItems, type Comparison, type Sources } from "./match-items.js";
import type { Plan } from "./plan.js";
import { planRearrangement } from "./rearrange.js";

/** Text is spliced if at least this much of it stays. Shorter text is set, and the last write wins. */
const leastKeptText = 64;
/** A URL or a path is set whole, since two edits of one would merge into a third that leads nowhere. */
const address = /^([a-z][\w+.-]*:|\/)\S*$/i;

/** Undefined stands for no value. */
export function planDifference(
  plan: Plan,
  path: Json[],
  before: Json | undefined,
  after: Json | undefined,
): void {
  if (before === after) return;
  if (after === undefined) return plan.delete(path);
  if (typeof before === "string" && typeof after === "string") {
    return planText(plan, path, before, after);
  }
  if (isList(before) && isList(after)) return planList(plan, path, before, after);
  if (isObject(before) && isObject(after) && before.$ === after.$) {
    return planSameTag(plan, path, before, after);
  }
  plan.set(path, after);
}

function planSameTag(plan: Plan, path: Json[], before: JsonObject, after: JsonObject): void {
  const tag = tagOf(after);
  if (tag === undefined) return planFields(plan, path, before, after);
  if (isSameJson(before, after)) return;
  if (tag === "bare" || (tag === "instance" && before.name === after.name)) {
    return planFields(plan, path, before.value as JsonObject, after.value as JsonObject);
  }
  if (tag === "Map" || tag === "Set")
    return planCollection(plan, path, before as Tagged, after as Tagged);
  plan.set(path, after);
}

function planFields(plan: Plan, path: Json[], before: JsonObject, after: JsonObject): void {
  for (const key of Object.keys(before)) {
    if (!Object.hasOwn(after, key)) plan.delete([...path, unescapeKey(key)]);
  }
  for (const key of Object.keys(after)) {
    const earlier = Object.hasOwn(before, key) ? before[key] : undefined;
    if (earlier !== after[key])
      planDifference(plan, [...path, unescapeKey(key)], earlier, after[key]);
  }
}

function planText(plan: Plan, path: Json[], before: string, after: string): void {
  const { start, removed, inserted } = compareText(before, after);
  if (before.length - removed.length < leastKeptText || address.test(after)) plan.set(path, after);
  else plan.spliceText(path, start, removed, inserted);
}

/** What lies between the start and the end that two texts share. */
export function compareText(before: string, after: string) {
  const most = Math.min(before.length, after.length);
  let head = 0;
  while (head < most && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < most && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  // Half of a surrogate pair is no text, and another device may splice right beside it.
  if (/[\ud800-\udbff]/.test(before.charAt(head - 1))) head--;
  if (/[\udc00-\udfff]/.test(before.charAt(before.length - tail))) tail--;
  const middleOf = (text: string) => text.slice(head, text.length - tail);
  // Joining makes a copy, where a slice alone would keep the whole text in memory with the entry.
  return { start: head, removed: middleOf(before), inserted: ` ${middleOf(after)}`.slice(1) };
}

function planList(plan: Plan, path: Json[], before: readonly Json[], after: readonly Json[]): void {
  const most = Math.min(before.length, after.length);
  let offset = 0;
  while (offset < most && isSameJson(before[offset], after[offset])) offset++;
  let tail = 0;
  while (offset + tail < most && isSameJson(before.at(-1 - tail), after.at(-1 - tail))) tail++;
  const sources: Sources = Array.from({ length: after.length - offset - tail });
  planItems(plan, path, offset, sources, {
    countBefore: before.length - offset - tail,
    before: (index) => before[offset + index]!,
    after: (index) => after[offset + index]!,
    isRearranged: false,
    isInserted: plan.isInserted,
  });
}

/** For part of an array. What happened inside the items whose source is given is planned already. */
export function planItems(
  plan: Plan,
  path: Json[],
  offset: number,
  known: Readonly<Sources>,
  comparison: Comparison,
): void {
  const sources = [...known];
  const moved = matchItems(sources, comparison);
  sources.forEach((source, index) => {
    if (source === undefined || known[index] !== undefined) return;
    const itemPath = [...path, offset + source];
    planDifference(plan, itemPath, comparison.before(source), comparison.after(index));
  });
  planRearrangement(plan, { path, offset, sources, moved, comparison });
}

function planCollection(plan: Plan, path: Json[], before: Tagged, after: Tagged): void {
  const earlier = membersOf(before);
  const later = membersOf(after);
  if (!earlier || !later) return plan.set(path, after);
  const isSet = after.$ === "Set";
  const staying = keysThatStay([...earlier.keys()], later.keys());
  for (const [text, [key]] of earlier) {
    if (staying.has(text)) continue;
    if (isSet) plan.removeMember(path, key);
    else if (later.has(text)) plan.takeOut([...path, key]);
    else plan.delete([...path, key]);
  }
  for (const [text, [key, value]] of later) {
    const previous = staying.has(text) ? earlier.get(text)![1] : undefined;
    if (!isSet) planDifference(plan, [...path, key], previous, value);
    else if (previous === undefined) plan.addMember(path, key);
  }
}

/** By canonical text. Undefined if two keys have the same, since no path tells those apart. */
function membersOf({ $: tag, value }: Tagged): Map<string, readonly [Json, Json]> | undefined {
  const members = value as readonly Json[];
  const pairs = members.map(
    (member) => (tag === "Set" ? [member, member] : member) as [Json, Json],
  );
  const byText = new Map(pairs.map((pair) => [canonicalText(pair[0]), pair]));
  return byText.size === members.length ? byText : undefined;
}

/** A Map or Set grows only at its end, so all from the first key that is out of order is added anew. */
export function keysThatStay(before: readonly string[], after: Iterable<string>): Set<string> {
  const staying = new Set<string>();
  let position = 0;
  for (const key of after) {
    position = before.indexOf(key, position) + 1;
    if (position === 0) break;
    staying.add(key);
  }
  return staying;
}
