// Where a replay falls short of the migration's own result. It says what differs, and never why.
import type { Json } from "@daybook/core";
import {
  canonicalText,
  identityOf,
  isList,
  isObject,
  isSameJson,
  tagOf,
  type ListBranch,
  type Tree,
} from "@daybook/replica/internal";
import { childrenOf } from "./children.js";
import { addressOf, routeTo, type Route } from "./route.js";

export interface Difference {
  readonly path: readonly Json[];
  readonly route: Route;
  readonly address: string;
  /** What belongs there. Undefined if nothing does. */
  readonly value: Json | undefined;
}

/** `whole` holds the addresses and identities of values that are not to be taken apart. */
export function findDifferences(
  tree: Tree,
  expected: Tree,
  whole?: ReadonlySet<unknown>,
): Difference[] {
  const differences: Difference[] = [];
  (function compare(path: readonly Json[], own: Json | undefined, value: Json | undefined): void {
    if (isSameJson(own, value)) return;
    const route = routeTo(tree, path);
    const address = addressOf(route);
    const isWhole = path.length > 0 && (whole?.has(address) || whole?.has(identityOf(value)));
    const isDivisible =
      isList(own) && isList(value) ? holdSameItems(path, own, value) : isSameKind(own, value);
    const children = !isWhole && isDivisible && childrenOf(own);
    if (!children) {
      if (!isEqual(own, value)) differences.push({ path, route, address, value });
      return;
    }
    const others = childrenOf(value)!;
    for (const [key, [segment]] of new Map([...children, ...others])) {
      compare([...path, segment], children.get(key)?.[1], others.get(key)?.[1]);
    }
  })([], tree.read([]), expected.read([]));
  return differences;

  /** A new item stands for whatever the migration makes of it, if all around it are in place. */
  function holdSameItems(path: readonly Json[], own: readonly Json[], items: readonly Json[]) {
    if (own.length !== items.length) return false;
    const [{ ids }, { ids: names }] = [listAt(tree, path)!, listAt(expected, path)!];
    const address = addressOf(routeTo(tree, path));
    return items.every(
      (item, at) =>
        ids[at] === names[at] ||
        whole?.has(`${address}/${ids[at]}`) ||
        (identityOf(item) !== undefined && identityOf(item) === identityOf(own[at])) ||
        isEqual(own[at], item),
    );
  }
}

export function listAt(tree: Tree, path: readonly Json[]): ListBranch | undefined {
  return tree.listAt({ path, items: tree.walk(path).items });
}

function isSameKind(left: Json | undefined, right: Json | undefined): boolean {
  if (!isObject(left) || !isObject(right) || tagOf(left) !== tagOf(right)) return false;
  return !tagOf(left) || left.name === right.name;
}

/** Whatever the order of keys. */
function isEqual(left: Json | undefined, right: Json | undefined): boolean {
  if (left === undefined || right === undefined) return left === right;
  return isSameJson(left, right) || canonicalText(left) === canonicalText(right);
}
