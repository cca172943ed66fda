// What the inspector needs in order to look into a tree without building its JSON.
export { isList, isObject, tagOf, unescapeKey } from "../values/encoded.js";
export { overlaps } from "../paths.js";
export * from "./branch.js";
export { ListMove, ListSplice, Membership, type Change } from "./changes.js";
export { applyEntry, unapplied, type Applied } from "../replica/applied.js";
export { Tree } from "./tree.js";
