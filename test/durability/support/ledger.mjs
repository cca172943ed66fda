// A workload whose whole state follows from one count, so that a lost, repeated or half-applied
// transaction shows.

export const emptyLedger = { count: 0, sum: 0, owed: 0, recent: [], note: "" };

const noteOf = (count, size) => `${count} é😀`.padEnd(size, "x");

/** Adds the next transaction to the ledger under `key`, and returns its number. */
export function advance(dict, key, noteSize = 0) {
  return dict.transact(() => {
    if (!dict.has(key)) dict.set(key, emptyLedger);
    const count = dict.increment([key, "count"]);
    dict.increment([key, "sum"], count);
    dict.set([key, "note"], noteOf(count, noteSize));
    dict.push([key, "recent"], count);
    if (count > 3) dict.delete([key, "recent", 0]);
    dict.increment([key, "owed"], -count);
    return count;
  });
}

/** What a ledger holds after `count` transactions. */
export function ledgerAfter(count, noteSize = 0) {
  if (count === 0) return emptyLedger;
  const sum = (count * (count + 1)) / 2;
  const recent = [count - 2, count - 1, count].filter((number) => number > 0);
  return { count, sum, owed: -sum, recent, note: noteOf(count, noteSize) };
}

export const readLedger = (dict, key) => dict.getOr(key, emptyLedger);

/**
 * Enough small writes at once for the dict to pack them, several to a line. Each count is followed
 * by its echo, so one that is repeated or skipped parts the two. Returns the last count.
 */
export function burst(dict, key) {
  dict.ensure(key, { count: 0, echo: 0 });
  for (let pair = 0; pair < 700; pair++) dict.set([key, "echo"], dict.increment([key, "count"]));
  return dict.get([key, "count"]);
}
