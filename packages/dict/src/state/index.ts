// What the inspector needs in order to look into a tree without building its JSON.
export { isList, isObject, tagOf, unescapeKey } from "../values/encoded.js";
export { overlaps } from "../paths.js";
export * from "./branch.js";
export { ListSplice, Membership, type Change } from "./changes.js";
