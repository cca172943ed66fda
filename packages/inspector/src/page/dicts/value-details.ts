import type { Json } from "@daybook/core";
import { toJson } from "@daybook/replica/tree";
import { button, copyButton, element, setText } from "../dom.js";
import type { Row } from "../state/outline.js";
import { labelOf, preview, spellPath } from "../state/preview.js";
import { childAt, childrenOf, type Value } from "../state/values.js";
import { counted, manyLines } from "../text.js";

const mostLines = 30;

/** A path cannot lead into a Set, so for a member it is the Set's. */
export function pathOf({ trail }: Row): Json[] {
  const end = trail.findIndex(({ segment }) => segment === undefined);
  return trail.slice(0, end < 0 ? undefined : end).map(({ segment }) => segment!);
}

function spellOut(value: Value): string {
  const { node } = value;
  const children = childrenOf(value);
  if (!children?.count)
    return typeof node === "string" && node ? manyLines(node) : preview(value, 0, 2000);
  const lines = Array.from({ length: Math.min(children.count, mostLines) }, (_, index) => {
    const child = childAt(children, index);
    const label = labelOf(child, children.kind);
    return (label && `${label}: `) + preview(child, 2, 300);
  });
  if (children.count > mostLines) lines.push(`… and ${counted(children.count - mostLines)} more`);
  return lines.join("\n");
}

/** The chosen row at more length than a line has room for. */
export function createValueDetails(showHistory: () => void) {
  let shown: Row | undefined;
  const path = element("code", "grow");
  const text = element("pre", { tabindex: "0", role: "region", "aria-label": "Chosen value" });
  const copy = copyButton("Copy", () => {
    const json = toJson(shown!.trail.at(-1)!.node);
    return typeof json === "string" ? json : JSON.stringify(json, null, 2);
  });
  const history = button("History", showHistory, { title: "Show what changed this value (H)" });
  const bar = element("div", "bar", path, history, copy);
  const pane = element("div", { class: "details value-details", hidden: "" }, bar, text);

  return {
    element: pane,
    show(row: Row | undefined): void {
      shown = row;
      pane.hidden = !row;
      if (!row) return;
      setText(path, spellPath(pathOf(row)));
      setText(text, spellOut(row.trail.at(-1)!));
    },
  };
}
