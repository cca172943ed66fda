// One dict: the slider decides the position, and the tree and the history both show it.
import type { Connection } from "../connection.js";
import { button, element, oncePerFrame, setText } from "../dom.js";
import { ServerFiles } from "../files/server-files.js";
import { replaceRouteSoon } from "../address.js";
import { Timeline } from "../state/timeline.js";
import { counted, oneLine, spellMoment } from "../text.js";
import { followDict } from "./follow.js";
import { createHistoryPane } from "./history-pane.js";
import { createTreePane } from "./tree-pane.js";

export function createDictView(connection: Connection, name: string, signal: AbortSignal) {
  let timeline = new Timeline();
  /** The position asked for, or undefined to follow the latest. */
  let target: number | undefined;
  /** Entries that are still to be fetched; undefined until the server has said. */
  let waiting: number | undefined;
  let drawn: { timeline: Timeline; position: number } | undefined;
  let shouldReveal = false;

  const redraw = oncePerFrame(draw);
  const history = createHistoryPane({ signal, redraw, choose: move });
  const files = new ServerFiles(connection, name);
  const tree = createTreePane({ files, signal, showHistory: history.narrowTo });
  const slider = element("input", { type: "range", "aria-label": "Position in the history" });
  const place = element("span", "place");
  const live = button("Live", () => move(target === undefined ? timeline.end : undefined), {
    class: "toggle",
    title: "Follow the latest entry (L)",
  });
  slider.addEventListener("input", () => move(slider.valueAsNumber));

  function step(by: number): void {
    if (target === undefined && by > 0) return;
    const { start, end } = timeline;
    const kept = (position: number) => Math.min(Math.max(position, start), end);
    move(kept(kept(target ?? end) + by));
  }

  function goTo(position: number | undefined): void {
    if (position === target) return;
    target = position;
    shouldReveal = true;
    redraw();
  }

  function move(position: number | undefined): void {
    goTo(position);
    replaceRouteSoon({ dict: name, at: target });
  }

  function draw(deadline: number): void {
    const isThere = timeline.moveTo(target ?? Infinity, deadline);
    const { start, position, end } = timeline;
    const isLoading = waiting !== 0 && (target ?? Infinity) > end;
    const hasMoved = drawn?.timeline !== timeline || drawn.position !== position;
    const shouldShow = shouldReveal && isThere && !isLoading;
    const isSifted = history.show(timeline, { isLive: target === undefined, shouldShow, deadline });
    // While the user follows one value through its history, the tree stays on that value.
    const lead = history.hasSubject() ? "choice" : "change";
    const shown = shouldShow && target !== undefined ? lead : undefined;
    tree.show(timeline, { hasMoved, isLoading, shown });
    if (shouldShow) shouldReveal = false;
    drawn = { timeline, position };

    slider.min = String(start);
    slider.max = String(end);
    slider.value = String(target ?? end);
    const time = timeline.current ? `, ${spellMoment(timeline.current.entry.time)}` : "";
    const words = `${counted(position)} of ${counted(end + (waiting ?? 0))}`;
    slider.setAttribute("aria-valuetext", words + time);
    setText(place, waiting === undefined ? "Loading…" : words);
    live.setAttribute("aria-pressed", String(target === undefined));
    view.setAttribute("aria-busy", String(isLoading || !isThere || !isSifted));
    if (!isThere || !isSifted) redraw();
  }

  const title = element("h2", { title: oneLine(name) }, oneLine(name));
  const view = element(
    "section",
    { class: "dict-view", "aria-label": "Dict", "aria-busy": "true" },
    element(
      "div",
      "bar scrubber",
      title,
      button("‹", () => step(-1), { "aria-label": "Previous entry", title: "Previous entry ([)" }),
      slider,
      button("›", () => step(1), { "aria-label": "Next entry", title: "Next entry (])" }),
      place,
      live,
    ),
    tree.element,
    history.element,
  );

  followDict(connection, name, signal, {
    restart(base) {
      timeline = new Timeline(base);
      waiting = undefined;
      redraw();
    },
    take(entries, more) {
      timeline.append(entries);
      waiting = more;
      redraw();
    },
  });
  redraw();

  const shortcuts: Record<string, () => void> = {
    "[": () => step(-1),
    "]": () => step(1),
    l: () => live.click(),
    f: tree.toggleFiles,
    h: tree.showHistory,
    "/": tree.focusSearch,
  };
  return {
    element: view,
    goTo,
    target: () => target,
    onKey(key: string): boolean {
      shortcuts[key]?.();
      return key in shortcuts;
    },
  };
}
