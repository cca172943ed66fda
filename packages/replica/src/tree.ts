// What the inspector needs in order to look into a tree without building its JSON.
export { isList, isObject, tagOf, unescapeKey } from "./values/encoded.js";
export { overlaps } from "./paths.js";
export * from "./state/branch.js";
export { ListMove, ListSplice, Membership, type Change } from "./state/changes.js";
export { applyEntry, unapplied, type Applied } from "./entries/applied.js";
export { Tree } from "./state/tree.js";
