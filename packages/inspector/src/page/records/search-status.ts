// What the view says in words about a search, and about the records that the server has.
import type { RecordsInfo } from "../../record-messages.js";
import { button, element, setText } from "../dom.js";
import type { Route } from "../route.js";
import { counted, oneLine, spellTime } from "../text.js";
import type { RecordSearch } from "./record-search.js";
import { day, spellStep } from "./time-steps.js";

interface Status {
  /** Absent until it starts. */
  readonly search?: RecordSearch;
  readonly info?: RecordsInfo;
  readonly route: Route;
  readonly isAtTop: boolean;
}

export function createSearchStatus(actions: { toggle: () => void; backToTop: () => void }) {
  const empty = element("p", { class: "empty quiet", hidden: "" });
  const progress = element("span", "total");
  const holdings = element("span", "holdings quiet");
  const toggle = button("Cancel", actions.toggle);
  const toTop = button("Back to the top", actions.backToTop);
  return {
    empty,
    foot: element("div", "foot totals", progress, toggle, toTop, holdings),
    show({ search, info, route, isAtTop }: Status): void {
      const isOver = search && !search.isRunning && !search.isStopped;
      const isEmpty = isOver && search.window.rows.length === 0;
      const absence = search?.problem ?? (isEmpty && info ? spellAbsence(route, info) : "");
      setText(empty, oneLine(absence));
      setText(progress, spellProgress(search));
      setText(holdings, info ? spellHoldings(info) : "");
      setText(toggle, search?.isStopped ? "Continue" : "Cancel");
      empty.hidden = absence === "";
      toggle.hidden = isOver ?? true;
      toTop.hidden = isAtTop;
    },
  };
}

function spellProgress(search: RecordSearch | undefined): string {
  if (!search) return "Searching…";
  if (search.problem !== undefined) return "The search failed.";
  const { isCounted, isRunning, isStopped, tally, window } = search;
  const found = isCounted
    ? counted(tally.total, "record")
    : `${counted(Math.max(tally.total, window.rows.length), "record")} so far`;
  return isStopped ? `Cancelled. ${found}` : isRunning ? `Searching… ${found}` : found;
}

function spellHoldings({ keep, since }: RecordsInfo): string {
  const time = spellTime(since);
  if (keep === undefined)
    return `This server keeps no records. It has its latest in memory, since ${time}.`;
  const span = keep % day === 0 ? counted(keep / day, "day") : spellStep(keep);
  return keep > 36_500 * day ? `Since ${time}` : `Since ${time}, kept for ${span}`;
}

/** Why a finished search has no results. */
function spellAbsence({ from, to }: Route, info: RecordsInfo): string {
  if (from !== undefined && to !== undefined && from >= to)
    return "The range must end after it starts.";
  const since = spellTime(info.since);
  return info.records > 0
    ? `No record matches. The server has records since ${since}.`
    : `No records since ${since}. Those that collectorHandler sends to this server appear here.`;
}
