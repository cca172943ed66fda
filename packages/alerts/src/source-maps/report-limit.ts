import { LRUCache } from "lru-cache";

const hour = 3_600_000;

/**
 * Gives a function that says whether to report on a subject: once for each, and only so many in an
 * hour, since clients can name any number of scripts. One that is held back may have its turn later.
 */
export function limitReports(perHour: number): (subject: string) => boolean {
  const reported = new LRUCache<string, true>({ max: 1000 });
  let period = { start: -Infinity, reports: 0 };
  return (subject) => {
    if (reported.get(subject)) return false;
    if (Date.now() >= period.start + hour) period = { start: Date.now(), reports: 0 };
    if (period.reports >= perHour) return false;
    period.reports++;
    reported.set(subject, true);
    return true;
  };
}
