import type { Json } from "@daybook/core";
import { element, searchBox, setText } from "../dom.js";
import { changedKeys, type Touched } from "../state/changed-keys.js";
import { findNext } from "../state/find.js";
import { closePath, openPath, Outline, type Opened, type Row } from "../state/outline.js";
import { Timeline } from "../state/timeline.js";
import { childrenOf } from "../state/values.js";
import { VirtualList } from "../virtual-list.js";
import { drawTreeRow } from "./tree-row.js";
import { createValueDetails, pathOf } from "./value-details.js";

interface TreePaneOptions {
  readonly signal: AbortSignal;
  readonly showHistory: (path: readonly Json[]) => void;
}

const keysOf = ({ trail }: Row) => trail.map(({ key }) => key);

export function createTreePane({ signal, showHistory }: TreePaneOptions) {
  const opened: Opened = new Map();
  let { root } = new Timeline();
  let outline = new Outline(root, opened);
  let touched: Touched = new Map();
  /** The chosen value, by its keys: rows move as the history does. */
  let chosen: readonly string[] = [];
  /** Closes what was opened to show the last change or match, so that scrubbing leaves no trail. */
  let closeRevealed: (() => void) | undefined;

  const list = new VirtualList(
    {
      label: "State",
      role: "tree",
      className: "tree",
      draw: (row, index) => drawTreeRow(row, outline.rowAt(index), touched),
      choose(index, by) {
        const row = outline.rowAt(index);
        chosen = keysOf(row);
        closeRevealed = undefined;
        if (by === "pointer") setOpen(row, !row.isOpen);
        draw();
      },
    },
    signal,
  );
  const note = element("span", { class: "quiet", role: "status" });
  const search = searchBox("Find a key or value", () => setText(note, ""));
  const empty = element("p", "empty quiet", "Loading…");
  const activeRow = () => (list.active < 0 ? undefined : outline.rowAt(list.active));

  function showChosenHistory(): void {
    const row = activeRow();
    closeRevealed = undefined;
    if (row) showHistory(pathOf(row));
  }
  const details = createValueDetails(showChosenHistory);

  function setOpen(row: Row, isOpen: boolean): void {
    if (!childrenOf(row.trail.at(-1)!)?.count) return;
    closeRevealed = undefined;
    if (isOpen) openPath(opened, keysOf(row));
    else closePath(opened, keysOf(row));
    outline = new Outline(root, opened);
  }

  function reveal(keys: readonly string[]): void {
    closeRevealed?.();
    closeRevealed = openPath(opened, keys.slice(0, -1));
    outline = new Outline(root, opened);
    list.reveal(outline.find(keys));
  }

  function draw(): void {
    list.count = outline.size;
    list.active = outline.find(chosen);
    list.draw();
    empty.hidden = outline.size > 0;
    details.show(activeRow());
  }

  list.element.addEventListener("keydown", (event) => {
    const row = activeRow();
    if (!row || event.altKey || event.metaKey) return;
    const { key } = event;
    const { isOpen } = row;
    if (key === "Enter" || key === " ") setOpen(row, !isOpen);
    else if (key === (isOpen ? "ArrowLeft" : "ArrowRight")) setOpen(row, !isOpen);
    else if (key === "ArrowLeft") chosen = keysOf(row).slice(0, Math.max(row.trail.length - 1, 1));
    else if (key === "ArrowRight")
      chosen = keysOf(outline.rowAt(Math.min(list.active + 1, outline.size - 1)));
    else return;
    event.preventDefault();
    list.reveal(outline.find(chosen));
    draw();
  });

  search.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowDown") list.element.focus();
    if (key !== "Enter" || !search.value) return;
    const row = activeRow();
    const found = findNext(root, search.value, row ? keysOf(row) : []);
    setText(note, found ? "Enter for next" : "Not found");
    if (found) reveal((chosen = found));
    draw();
  });

  return {
    element: element(
      "section",
      { class: "pane tree-pane", "aria-label": "State at this position" },
      element("div", "bar", element("h3", {}, "State"), search, note),
      empty,
      list.element,
      details.element,
    ),
    showHistory: showChosenHistory,
    focusSearch: () => search.select(),
    show(timeline: Timeline, how: Record<"hasMoved" | "isLoading" | "shouldReveal", boolean>) {
      setText(empty, how.isLoading ? "Loading…" : "The dict is empty at this position.");
      if (!how.hasMoved && !how.shouldReveal) return;
      root = timeline.root;
      const changed = changedKeys(timeline);
      touched = changed.touched;
      if (how.shouldReveal && changed.first) reveal(changed.first);
      else outline = new Outline(root, opened);
      draw();
    },
  };
}
