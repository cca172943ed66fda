import type { Metrics } from "./registry.js";

/** One append of pushed entries to a dict's log. */
export interface Commit {
  readonly accepted: number;
  readonly rejected: number;
  readonly seconds: number;
}

/** Returns the function to call with each commit. */
export function measureCommits(metrics: Metrics): (commit: Commit) => void {
  const entries = metrics.counter("daybook_entries_total", "Pushed entries that were stored.");
  const durations = metrics.histogram(
    "daybook_commit_duration_seconds",
    "Time that the storage took to make a commit durable.",
  );
  function count(accepted: number, rejected: number): void {
    entries.add(accepted, { result: "accepted" });
    entries.add(rejected, { result: "rejected" });
  }
  count(0, 0);
  return ({ accepted, rejected, seconds }) => {
    count(accepted, rejected);
    durations.observe(seconds);
  };
}
