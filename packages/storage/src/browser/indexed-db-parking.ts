// Chromium aborts the transactions of an unloading page that are still waiting for their turn.
// localStorage takes a write at once, so that is where such a page parks its lines.
import { cutIntoPieces } from "../pieces.js";
import type { Store } from "./database.js";
import { appendPieces } from "./indexed-db-records.js";
import { park, parkedKeys, type Batch } from "./parked-batches.js";

export type Parking = ReturnType<typeof parkingFor>;

/** One log's parked batches. Where there is no localStorage, as in a worker, there are none. */
export function parkingFor(databaseName: string, name: string) {
  const log = { key: `daybook-database:${JSON.stringify([databaseName, name])}` };

  function inArea<Result>(step: (area: Storage) => Result): Result | undefined {
    try {
      return step(window.localStorage);
    } catch {
      return undefined;
    }
  }

  return {
    prefix: log.key,
    add: (batch: Batch) => inArea((area) => park(area, log, batch)),
    keys: () => inArea((area) => parkedKeys(area, log)) ?? [],
    forget: (keys: string[]) => keys.forEach((key) => inArea((area) => area.removeItem(key))),

    /** Notes each batch in the same transaction, since another tab may have found it too. */
    async adopt(store: Store, keys: string[]): Promise<void> {
      for (const key of keys) {
        const batch = inArea((area) => JSON.parse(area.getItem(key)!) as Batch | null);
        const note = [name, "parked", key];
        if (!batch || (await store.count(note))) continue;
        if (await appendPieces(store, name, cutIntoPieces(batch.lines), batch.condition)) {
          await store.put(0, note);
        }
      }
    },
  };
}
