import { preview } from "./preview.js";
import { childAt, childrenOf, resolve, type Child, type Value } from "./values.js";

/**
 * The keys that lead to the first key or value holding `text` after the one at `after`, in any
 * letter case. Past the last it starts again from the top.
 */
export function findNext(
  root: Value,
  text: string,
  after: readonly string[],
): string[] | undefined {
  const wanted = text.toLowerCase();
  const keys: string[] = [];
  const visited = new Set<unknown>();
  let first: string[] | undefined;
  let hasPassed = after.length === 0;

  function holds(value: Value): boolean {
    const whole = typeof value.node === "string" ? value.node : preview(value);
    return whole.toLowerCase().includes(wanted);
  }

  function matches(child: Child, isIndexed: boolean): boolean {
    if (!isIndexed && child.segment !== undefined && holds(resolve(child.segment))) return true;
    return !childrenOf(child) && holds(child);
  }

  function search(value: Value): boolean {
    const children = childrenOf(value);
    if (!children || visited.has(value.node)) return false;
    // A cycle can also be a chain far longer than any nesting that the stack allows.
    if (value.graph && keys.length > 256) return false;
    if (value.graph) visited.add(value.node);
    for (let index = 0; index < children.count; index++) {
      const child = childAt(children, index);
      keys.push(child.key);
      if ((hasPassed || !first) && matches(child, children.kind === "array")) {
        if (hasPassed) return true;
        first = [...keys];
      }
      hasPassed ||= keys.length === after.length && keys.every((key, at) => key === after[at]);
      if (search(child)) return true;
      keys.pop();
    }
    return false;
  }

  return search(root) ? keys : first;
}
