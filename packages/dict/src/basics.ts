// What a program can need of this package before it opens a dict. It loads none of the rest.
export { isDictName } from "./names.js";
