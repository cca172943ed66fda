import { element } from "../dom.js";
import type { VirtualList } from "../virtual-list.js";

/** `j` and `k` move in a view's list from anywhere. Arrows do too, but in a pane that they scroll. */
export function moveByKey(list: VirtualList, { key, target }: KeyboardEvent): boolean {
  const isReading = !!(target as Element).closest(".event-pane");
  const [down, up] = isReading
    ? [["j"], ["k"]]
    : [
        ["j", "ArrowDown"],
        ["k", "ArrowUp"],
      ];
  if (!down.includes(key) && !up.includes(key)) return false;
  if (!isReading) list.element.focus();
  list.move(down.includes(key) ? 1 : -1);
  return true;
}

/** Such as `[["↑ ↓", "move"]]`. */
export function keyHints(hints: readonly (readonly [keys: string, does: string])[]): HTMLElement {
  const items = hints.map(([keys, does]) =>
    element("span", {}, ...keys.split(" ").map((key) => element("kbd", {}, key)), ` ${does}`),
  );
  return element("p", "keys quiet", ...items);
}
