// What the view says in words about a search, and about the records that the server has.
import type { RecordsInfo } from "../../record-messages.js";
import type { Route } from "../route.js";
import { counted, spellTime } from "../text.js";
import type { RecordSearch } from "./record-search.js";
import { day, spellStep } from "./time-steps.js";

export function spellProgress(search: RecordSearch | undefined): string {
  if (!search) return "Searching…";
  if (search.problem !== undefined) return "The search failed.";
  const { isCounted, isRunning, isStopped, tally, window } = search;
  const found = isCounted
    ? counted(tally.total, "record")
    : `${counted(Math.max(tally.total, window.rows.length), "record")} so far`;
  return isStopped ? `Cancelled. ${found}` : isRunning ? `Searching… ${found}` : found;
}

export function spellHoldings({ keep, since }: RecordsInfo): string {
  const time = spellTime(since);
  if (keep === undefined)
    return `This server keeps no records. It has its latest in memory, since ${time}.`;
  const span = keep % day === 0 ? counted(keep / day, "day") : spellStep(keep);
  return keep > 36_500 * day ? `Since ${time}` : `Since ${time}, kept for ${span}`;
}

/** Why a finished search has no results. */
export function spellAbsence({ from, to }: Route, info: RecordsInfo): string {
  if (from !== undefined && to !== undefined && from >= to)
    return "The range must end after it starts.";
  const since = spellTime(info.since);
  return info.records > 0
    ? `No record matches. The server has records since ${since}.`
    : `No records since ${since}. Those that collectorHandler sends to this server appear here.`;
}
