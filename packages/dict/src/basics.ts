// What a program can need of this package before it opens a dict. It loads none of the rest.
export * from "./errors.js";
export { isDictName } from "./names.js";
export { serverUrlOf } from "./sync/http-options.js";
export { registerClass } from "./values/classes.js";
