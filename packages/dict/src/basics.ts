// What a program can need of this package before it opens a dict. It loads none of the rest.
export { isDictName } from "./names.js";
export { current } from "./writes/update/current.js";
