// A page that is unloading cannot wait for its turn. It parks a batch under a key that no other
// tab writes, and whoever next has the turn appends it.
import { sharedState, type AppendCondition } from "@daybook/core";
import { randomId } from "../rules.js";
import { keysStartingWith, parseItem } from "./storage-area.js";
import type { LogItems } from "./web-storage-items.js";

export interface Batch {
  readonly lines: readonly string[];
  readonly condition?: AppendCondition;
}

/** The batch's key, or `undefined` if there is no room for it. */
export function park(area: Storage, log: Pick<LogItems, "key">, batch: Batch): string | undefined {
  const last = sharedState("daybook.parking.1", () => ({ time: 0 }));
  last.time = Math.max(Date.now(), last.time + 1);
  const key = `${log.key}:parked:${last.time}:${randomId()}`;
  try {
    area.setItem(key, JSON.stringify(batch));
    return key;
  } catch {
    return undefined;
  }
}

export function parkedKeys(area: Storage, log: Pick<LogItems, "key">): string[] {
  return keysStartingWith(area, `${log.key}:parked:`).sort();
}

/** Appends the parked batches, oldest first, up to `own` if that is given. Says if there were any. */
export function adoptParked(area: Storage, log: LogItems, own?: string): boolean {
  const keys = parkedKeys(area, log).filter((key) => !own || key < own);
  for (const key of keys) {
    const batch = parseItem<Batch>(area, key);
    // Removing it first leaves room for its lines.
    area.removeItem(key);
    try {
      if (batch) log.append(batch.lines, batch.condition);
    } catch {
      area.setItem(key, JSON.stringify(batch));
      break;
    }
  }
  return keys.length > 0;
}
