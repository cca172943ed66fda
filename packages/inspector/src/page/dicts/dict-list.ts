import { element, fill, searchBox, setText } from "../dom.js";
import { linkTo } from "../route.js";
import { counted, oneLine } from "../text.js";
import { VirtualList } from "../virtual-list.js";

export function createDictList(signal: AbortSignal) {
  let names: readonly string[] = [];
  let shown: readonly string[] = [];
  let current: string | undefined;

  const open = (name: string | undefined) => name && (location.hash = linkTo({ dict: name }));
  const list = new VirtualList(
    {
      label: "Dicts",
      role: "listbox",
      className: "dict-names",
      draw(row, index) {
        row.title = oneLine(shown[index]!);
        row.classList.toggle("current", shown[index] === current);
        fill(row, element("span", "grow", row.title));
      },
      // Arrows only move, since opening a dict fetches all of its history.
      choose: (index, by) => (by === "pointer" ? open(shown[index]) : list.draw()),
    },
    signal,
  );
  const filter = searchBox("Filter dicts", () => draw(shown[list.active]));
  const total = element("span", "quiet");

  function draw(active: string | undefined): void {
    const wanted = filter.value.toLowerCase();
    shown = names.filter((name) => name.toLowerCase().includes(wanted));
    list.count = shown.length;
    list.active = active === undefined ? -1 : shown.indexOf(active);
    list.draw();
    setText(total, `${wanted && `${counted(shown.length)} of `}${counted(names.length, "dict")}`);
  }

  const parts = [element("div", "bar", filter), list.element, element("div", "foot", total)];
  const pane = element("aside", { class: "pane dict-list", "aria-label": "Dict list" }, ...parts);
  pane.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") open(shown[Math.max(list.active, 0)]);
  });

  return {
    element: pane,
    show(all: readonly string[], chosen: string | undefined): void {
      const active = chosen === current ? shown[list.active] : chosen;
      [names, current] = [all, chosen];
      draw(active);
    },
  };
}
