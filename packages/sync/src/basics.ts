// What a program can need of this package before it opens a dict. It loads none of the rest.
export { serverUrlOf } from "./http-options.js";
