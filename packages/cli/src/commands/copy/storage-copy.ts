import { using, type LogExtent, type LogStorage } from "@daybook/core";
import { reservedPrefix } from "@daybook/dict";
import { Ledger, ledgerName } from "./ledger.js";
import { Conflict, copyLog } from "./log-copy.js";
import { LinesGone } from "./pages.js";

export interface CopyReport {
  /** How many logs were written to, how many the target had already, and the lines written. */
  readonly copied: number;
  readonly current: number;
  readonly lines: number;
  readonly failed: { readonly name: string; readonly error: string }[];
  /** Logs that the source gained, lost or wrote to while the copy ran. */
  readonly changed: string[];
  readonly onlyInTarget: string[];
}

/** Enough to share the storages' syncs, and fewer than a Postgres pool's ten connections. */
const logsAtOnce = 8;
const waypointsPrefix = `${reservedPrefix}waypoints:`;

/** A ledger is about its own storage, and is not copied on. */
export async function listLogs(storage: LogStorage): Promise<string[]> {
  return (await storage.list()).filter((name) => name !== ledgerName).sort();
}

/** Copies these logs. `onProgress` gets how many are done, with fractions of those under way. */
export async function copyStorage(
  from: LogStorage,
  to: LogStorage,
  names: readonly string[],
  onProgress: (done: number) => void,
): Promise<CopyReport> {
  const counts = { copied: 0, current: 0, lines: 0 };
  const failures = new Map<string, string>();
  const seen = new Map<string, string>();
  let done = 0;

  async function copyOne(name: string, ledger: Ledger): Promise<void> {
    const [source, target] = [from.open(name), to.open(name)];
    let share = 0;
    try {
      const wanted = await source.read(0, 0);
      seen.set(name, fingerprint(wanted));
      if (!wanted.id) return;
      const onLines = (count: number) => {
        counts.lines += count;
        const part = count / (wanted.end - wanted.start);
        share += part;
        onProgress((done += part));
      };
      const copy = { name, source, target, targetStorage: to, ledger, onLines };
      const wasBehind = await copyLog({ ...copy, isCache: isWaypoints(name) }, wanted);
      counts[wasBehind ? "copied" : "current"]++;
    } catch (error) {
      if (error instanceof LinesGone && error.log === source) return void seen.set(name, "");
      // One damaged log must not hold up the rest, but a storage that is away ends the run.
      if (!(error instanceof Conflict))
        await Promise.all([from, to].map((each) => extentIn(each, ledgerName)));
      failures.set(name, (error as Error).message);
    } finally {
      onProgress((done += 1 - share));
      await Promise.all([source.close(), target.close()]);
    }
  }

  await using(to.open(ledgerName), async (log) => {
    const ledger = new Ledger(log);
    await ledger.load();
    const copyEach = (chosen: string[]) => forEachAtOnce(chosen, (name) => copyOne(name, ledger));
    await copyEach(names.filter((name) => !isWaypoints(name)));
    // A dict's waypoints would give a wrong past to the other dict that the target has.
    const hasDict = (name: string) => !failures.has(name.slice(waypointsPrefix.length));
    await copyEach(names.filter((name) => isWaypoints(name) && hasDict(name)));
  });

  const present = new Set(await listLogs(from));
  const known = new Set(names);
  const changed = [...present].filter((name) => !known.has(name));
  await forEachAtOnce([...seen.keys()], async (name) => {
    const extent = await extentIn(from, name);
    if (!extent.id || fingerprint(extent) !== seen.get(name)) changed.push(name);
  });
  return {
    ...counts,
    failed: [...failures.keys()].sort().map((name) => ({ name, error: failures.get(name)! })),
    changed: changed.sort(),
    onlyInTarget: (await listLogs(to)).filter((name) => !present.has(name)),
  };
}

const isWaypoints = (name: string) => name.startsWith(waypointsPrefix);
const fingerprint = ({ id, start, end }: LogExtent) => `${start} ${end} ${id}`;
const extentIn = (storage: LogStorage, name: string) =>
  using(storage.open(name), (log) => log.read(0, 0));

/** After a failure it starts no more, and rejects once those under way have ended. */
async function forEachAtOnce(names: string[], work: (name: string) => Promise<void>) {
  // The workers share a generator, which ends when one of them leaves its loop.
  const remaining = (function* () {
    yield* names;
  })();
  const workers = Array.from({ length: logsAtOnce }, async () => {
    for (const name of remaining) await work(name);
  });
  await Promise.allSettled(workers);
  await Promise.all(workers);
}
