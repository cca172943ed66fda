// The rows of a tree of which some containers are open. No row exists until it is asked for, so
// the cost follows the open containers and not their sizes.
import { childAt, childrenOf, type Child, type Children, type Value } from "./values.js";

/** The open children of a container, by key, each with its own. */
export type Opened = Map<string, Opened>;

export interface Row {
  /** From the top level down to this row's own value. */
  readonly trail: readonly Child[];
  readonly siblings: Children;
  readonly index: number;
  readonly isOpen: boolean;
}

/** It holds for one state of the tree, and one set of open containers. */
export class Outline {
  readonly size: number;
  readonly #children: Children;
  readonly #open: { readonly index: number; readonly outline: Outline }[] = [];

  constructor(container: Value, opened: Opened) {
    const children = (this.#children = childrenOf(container)!);
    this.size = children.count;
    for (let index = 0, left = opened.size; left > 0 && index < children.count; index++) {
      const below = opened.get(children.keyAt(index));
      if (!below) continue;
      left--;
      const child = childAt(children, index);
      if (!childrenOf(child)) continue;
      const outline = new Outline(child, below);
      this.#open.push({ index, outline });
      this.size += outline.size;
    }
  }

  rowAt(row: number, above: readonly Child[] = []): Row {
    const siblings = this.#children;
    let index = row;
    let isOpen = false;
    for (const open of this.#open) {
      isOpen = index === open.index;
      if (index <= open.index) break;
      if (index <= open.index + open.outline.size) {
        const trail = [...above, childAt(siblings, open.index)];
        return open.outline.rowAt(index - open.index - 1, trail);
      }
      index -= open.outline.size;
    }
    return { trail: [...above, childAt(siblings, index)], siblings, index, isOpen };
  }

  /** The row that these keys lead to, else that of its nearest ancestor with one, else -1. */
  find([key, ...rest]: readonly string[]): number {
    const children = this.#children;
    if (key === undefined || !children.get(key)) return -1;
    let index = children.kind === "array" ? Number(key) : 0;
    while (index < children.count && children.keyAt(index) !== key) index++;
    if (index === children.count) return -1;
    let row = index;
    for (const open of this.#open) {
      if (open.index < index) row += open.outline.size;
      else if (open.index === index) return row + 1 + open.outline.find(rest);
    }
    return row;
  }
}

/** Opens every container on a path. Returns what closes again those that were closed. */
export function openPath(opened: Opened, keys: readonly string[]): () => void {
  let close: (() => void) | undefined;
  let level = opened;
  for (const key of keys) {
    const parent = level;
    if (!parent.has(key)) {
      parent.set(key, new Map());
      close ??= () => parent.delete(key);
    }
    level = parent.get(key)!;
  }
  return () => close?.();
}

export function closePath(opened: Opened, keys: readonly string[]): void {
  let level: Opened | undefined = opened;
  for (const key of keys.slice(0, -1)) level = level?.get(key);
  level?.delete(keys.at(-1)!);
}
