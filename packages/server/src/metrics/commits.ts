import type { Metrics } from "./registry.js";

export interface EntryCounts {
  readonly accepted: number;
  readonly rejected: number;
}

/** Called with each append of pushed entries to a dict's log, and the time that it took. */
export type OnCommit = (counts: EntryCounts, seconds: number) => void;

export function measureCommits(metrics: Metrics): OnCommit {
  const entries = metrics.counter("daybook_entries_total", "Pushed entries that were stored.");
  const durations = metrics.histogram(
    "daybook_commit_duration_seconds",
    "Time that the storage took to make a commit durable.",
  );
  function count({ accepted, rejected }: EntryCounts): void {
    entries.add(accepted, { result: "accepted" });
    entries.add(rejected, { result: "rejected" });
  }
  count({ accepted: 0, rejected: 0 });
  return (counts, seconds) => {
    count(counts);
    durations.observe(seconds);
  };
}
