// A page's bundle holds these anyway. Each name is listed, so that a bundler can drop the others.
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from "yaml";
import { boolean, custom, int, minimum, number, pipe, string, transform, union } from "zod/mini";

export function yaml() {
  return { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit };
}

export function zod() {
  return { boolean, custom, int, minimum, number, pipe, string, transform, union };
}
