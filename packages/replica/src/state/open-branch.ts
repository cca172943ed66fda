// Which kind of branch a container becomes.
import type { Json, JsonObject } from "@daybook/core";
import { getOrInsert } from "../collections.js";
import { isList, isObject, tagOf } from "../values/encoded.js";
import type { Branch, TreeNode, TreeRules } from "./branch.js";
import { idsByPlace, type ItemIdRule } from "./item-ids.js";
import { KeyedBranch } from "./keyed-branch.js";
import { ListBranch } from "./list-branch.js";

const firstRules: TreeRules = { itemIds: idsByPlace, open: openBranch };

/** Undefined if it is not a container. */
export function openBranch(json: Json, parent?: Branch): Branch | undefined {
  const rules = parent?.rules ?? firstRules;
  if (isList(json)) return new ListBranch(json, parent, rules);
  const isKeyed =
    isObject(json) && [undefined, "Map", "Set", "bare", "instance"].includes(tagOf(json));
  return isKeyed ? new KeyedBranch(json, parent, rules) : undefined;
}

export function openRoot(json: JsonObject, itemIds: ItemIdRule): KeyedBranch {
  return new KeyedBranch(json, undefined, { itemIds, open: openBranch });
}

const indexes = /* @__PURE__ */ new WeakMap<object, KeyedBranch>();

/** A Map or a Set by key, for reading only. One that is not open in the tree is indexed aside. */
export function indexOf(collection: TreeNode): KeyedBranch {
  if (collection instanceof KeyedBranch) return collection;
  const json = collection as JsonObject;
  return getOrInsert(indexes, json, () => new KeyedBranch(json, undefined, firstRules));
}
