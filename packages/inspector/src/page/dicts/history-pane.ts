import type { Json } from "@daybook/core";
import type { Applied } from "@daybook/replica/tree";
import { button, element, fill, searchBox, setText } from "../dom.js";
import { Sieve } from "../sieve.js";
import { compileEntryFilter } from "../state/entry-filter.js";
import { preview, spellPath } from "../state/preview.js";
import { Timeline } from "../state/timeline.js";
import { resolve } from "../state/values.js";
import { counted, oneLine, spellBriefly } from "../text.js";
import { VirtualList } from "../virtual-list.js";
import { describeCurrent } from "./entry-details.js";

interface HistoryPaneOptions {
  readonly signal: AbortSignal;
  readonly redraw: () => void;
  readonly choose: (position: number) => void;
}

interface Drawing {
  readonly isLive: boolean;
  /** The user has just moved here, so the entry is to be brought into view. */
  readonly shouldShow: boolean;
  readonly deadline: number;
}

export function createHistoryPane({ signal, redraw, choose }: HistoryPaneOptions) {
  let timeline = new Timeline();
  let path: readonly Json[] = [];
  let sieve = new Sieve(timeline.steps, () => true);
  let isRefiltered = false;
  let described: number | undefined;

  const positionAt = (row: number) => timeline.start + sieve.matches[row]! + 1;
  const list = new VirtualList(
    {
      label: "History",
      role: "listbox",
      className: "history",
      draw(row, index) {
        const position = positionAt(index);
        row.classList.toggle("future", position > timeline.position);
        drawEntryRow(row, position, timeline.steps[sieve.matches[index]!]!);
      },
      choose(index) {
        choose(positionAt(index));
        redraw();
      },
    },
    signal,
  );
  const filter = searchBox("Filter by user, path or operation", refilter);
  const chip = button("", () => narrowTo([]), { class: "chip", title: "Show every path" });
  const total = element("span", "quiet");
  const details = element("div", {
    class: "details entry-details",
    role: "region",
    "aria-label": "What changed",
    tabindex: "0",
  });

  function refilter(): void {
    sieve = new Sieve(timeline.steps, compileEntryFilter(filter.value, path));
    isRefiltered = true;
    list.count = 0;
    chip.hidden = path.length === 0;
    setText(chip, `${spellPath(path)} ×`);
    redraw();
  }

  function narrowTo(wanted: readonly Json[]): void {
    path = wanted;
    refilter();
    list.element.focus();
  }

  return {
    element: element(
      "section",
      { class: "pane history-pane", "aria-label": "Entries" },
      element("div", "bar", element("h3", {}, "History"), chip, filter, total),
      list.element,
      details,
    ),
    narrowTo,
    hasPath: () => path.length > 0,
    /** Says whether the filter has seen every entry. If not, it needs another frame. */
    show(shown: Timeline, { isLive, shouldShow, deadline }: Drawing): boolean {
      if (shown !== timeline) {
        [timeline, described] = [shown, undefined];
        refilter();
      }
      const { position, start, steps } = timeline;
      const isFollowing = isLive && list.isAtEnd;
      const isSifted = sieve.advance(deadline);
      list.count = sieve.matches.length;
      list.active = sieve.placeOf(position - start - 1);
      if (isFollowing) list.reveal(list.count - 1);
      else if (shouldShow || isRefiltered)
        list.reveal(Math.max(sieve.countBefore(position - start) - 1, 0));
      isRefiltered &&= !isSifted;
      list.draw();
      const isNarrowed = list.count < steps.length;
      setText(total, isNarrowed ? `${counted(list.count)} of ${counted(steps.length)}` : "");
      if (described !== position) fill(details, ...describeCurrent(timeline));
      described = position;
      return isSifted;
    },
  };
}

function drawEntryRow(row: HTMLElement, position: number, { entry, failure }: Applied): void {
  const [first] = entry.ops;
  const more = entry.ops.length - 1;
  const outcome = entry.rejected === undefined ? "skipped" : "rejected";
  const value = first?.value === undefined ? "" : ` ${preview(resolve(first.value), 1, 60)}`;
  fill(
    row,
    element("span", "position quiet", counted(position)),
    element("span", "time quiet", spellBriefly(entry.time)),
    element("span", "who", oneLine(entry.user ?? entry.writer, 60)),
    element(
      "span",
      "grow",
      failure !== undefined && element("span", "badge failed", outcome),
      more > 0 && element("span", "badge", counted(more + 1, "write")),
      first && element("span", "operation", `${oneLine(String(first.op), 20)} `),
      first && spellPath(first.path),
      element("span", "quiet", first ? value : oneLine(failure ?? "")),
    ),
  );
}
