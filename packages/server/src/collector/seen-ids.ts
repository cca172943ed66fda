// A sender numbers its records, so all that it has sent is usually one run of numbers. That makes
// it cheap to remember a sender for weeks, as long as a closed tab may take to send its repeats.
import { LRUCache } from "lru-cache";
import { atMost } from "../cache-options.js";

/** The first and last numbers of a run. */
type Run = [number, number];
/** Sessions and their runs, the least recently heard from first. */
export type SeenList = [session: string, runs: Run[]][];

/** Past either limit the oldest is forgotten, which can let a repeat through but loses nothing. */
const defaultMaxSessions = 100_000;
const maxRuns = 32;

/** `collectorHandler`'s ids end in a count. Any other id is a session of one record. */
export function splitId(id: string): { session: string; number: number } {
  const [, session, count] = /^(.+)-([\da-z]{8})$/.exec(id) ?? [];
  return session ? { session, number: parseInt(count!, 36) } : { session: id, number: -1 };
}

export function createSeenIds(maxSessions = defaultMaxSessions) {
  const sessions = new LRUCache<string, Run[]>(atMost(maxSessions));

  function addRuns(session: string, added: readonly Run[]): void {
    const all = [...(sessions.get(session) ?? []), ...added].sort(([a], [b]) => a - b);
    const runs: Run[] = [];
    for (const [first, last] of all) {
      const previous = runs.at(-1);
      if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
      else runs.push([first, last]);
    }
    sessions.set(session, runs.slice(-maxRuns));
  }

  return {
    has(id: string): boolean {
      const { session, number } = splitId(id);
      return !!sessions.peek(session)?.some(([first, last]) => number >= first && number <= last);
    },
    add(id: string): void {
      const { session, number } = splitId(id);
      addRuns(session, [[number, number]]);
    },
    merge(list: SeenList): void {
      for (const [session, runs] of list) addRuns(session, runs);
    },
    list: (): SeenList => [...sessions].reverse(),
  };
}
