// Where to look after a write: the smallest parts of a schema that can judge its changes.
import type { Json } from "@daybook/core";
import {
  getOrInsert,
  keyText,
  ListMove,
  ListSplice,
  Membership,
  shiftsItems,
  type Change,
  type Changes,
  type Tree,
} from "@daybook/replica/internal";
import { divide, hasOnlyLengthRules, type Definition, type Part } from "./parts.js";

/** A value, and the part of the schema that judges it. */
export interface AffectedPath {
  readonly part: Part;
  readonly path: readonly Json[];
  /** Only the container's own rules count, and not what they hold of its children. */
  readonly isRulesOnly?: boolean;
  /** A key or a Set's member, which no path leads to. */
  readonly json?: Json;
  /** It is in a collection, where no value is no problem. */
  readonly mayBeAbsent?: boolean;
}

export function pathText(path: readonly Json[]): string {
  return JSON.stringify(path.map(keyText));
}

/** Whether an index in this change's array may name another item after it. */
export function movesItems(change: Change | undefined): change is Change {
  return shiftsItems(change) && !(change instanceof ListSplice && change.isAppend);
}

/**
 * The affected paths of an entry that is applied. With `isComparable`, they are as wide as it takes for each
 * to be the same value before the entry and after it.
 */
export function findAffectedPaths(
  root: Part,
  tree: Tree,
  changes: Changes,
  isComparable = false,
): AffectedPath[] {
  const lastMoves = new Map<string, number>();
  changes.forEach((change, index) => {
    if (movesItems(change)) lastMoves.set(pathText(change.path), isComparable ? Infinity : index);
  });
  const allAffected = changes.flatMap((change, index) => {
    const isShifted = (path: readonly Json[]) =>
      lastMoves.size > 0 && (lastMoves.get(pathText(path)) ?? -1) > index;
    return change ? spotsOf(root, tree, change, isShifted) : [];
  });
  return changes.length > 1 ? distinct(allAffected) : allAffected;
}

/** The innermost first, since that names the cause best. */
function spotsOf(
  root: Part,
  tree: Tree,
  change: Change,
  isShifted: (path: readonly Json[]) => boolean,
): AffectedPath[] {
  const allAffected: AffectedPath[] = [];
  let affected: AffectedPath = { part: root, path: [] };
  for (;;) {
    const { part, path } = affected;
    const division = tree.find(path) === undefined ? undefined : divide(part);
    if (!division) return [affected, ...allAffected];
    const { definition, ruled } = division;
    const levelsBelow = change.path.length - path.length;
    for (const ruledPart of ruled) {
      if (levelsBelow > 1 && hasOnlyLengthRules(ruledPart)) continue;
      allAffected.unshift({ ...affected, part: ruledPart, isRulesOnly: true });
    }
    if (definition.type === "array" && isShifted(path)) return [affected, ...allAffected];
    if (levelsBelow === 0) return [...(addedTo(definition, change) ?? [affected]), ...allAffected];

    const key = change.path[path.length]!;
    const childPath = [...path, key];
    if (definition.keyType && change instanceof Membership && change.written !== undefined) {
      const isText = definition.type === "record" && definition.keyType._zod?.def.type === "string";
      const json = isText ? keyText(key) : key;
      if (levelsBelow === 1)
        allAffected.unshift({ part: definition.keyType, path: childPath, json });
    }
    const { shape, catchall, element, valueType } = definition;
    const field = shape && Object.hasOwn(shape, key as string) ? shape[key as string] : undefined;
    const child = field ?? catchall ?? element ?? valueType;
    if (!child) return allAffected;
    affected = { part: child, path: childPath, mayBeAbsent: !field };
  }
}

/** What a change put into an array or a Set, or undefined if it is another kind of change. */
function addedTo(
  { type, element, valueType }: Definition,
  change: Change,
): AffectedPath[] | undefined {
  const { path } = change;
  if (element && change instanceof ListMove) return [];
  if (element && change instanceof ListSplice) {
    return Array.from({ length: change.count }, (_, offset) => ({
      part: element,
      path: [...path, change.start + offset],
      mayBeAbsent: true,
    }));
  }
  if (type !== "set" || !(change instanceof Membership) || change.branch.tag !== "Set") {
    return undefined;
  }
  return change.written === undefined ? [] : [{ part: valueType!, path, json: change.written }];
}

/** A thousand writes under one refinement need it to run once. */
function distinct(allAffected: readonly AffectedPath[]): AffectedPath[] {
  const seen = new Map<Part, Set<string>>();
  return allAffected.filter(({ part, path, isRulesOnly, json }) => {
    const texts = getOrInsert(seen, part, () => new Set());
    const text = JSON.stringify([path, isRulesOnly, json]);
    if (texts.has(text)) return false;
    texts.add(text);
    return true;
  });
}
