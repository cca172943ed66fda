import { entryId, type Entry, type FailedWrite } from "../entries/lines.js";

/**
 * This copy's writes that will never have an effect, with their values, until they are dismissed.
 * Each list grows in place, and is replaced when it loses any.
 */
export class Failures {
  /** Those that no longer applied at their place in the log. */
  conflicts: FailedWrite[];
  /** Those that the server did not accept, each with the reason in `rejected`. */
  rejected: Entry[];

  constructor(conflicts: readonly FailedWrite[] = [], rejected: readonly Entry[] = []) {
    this.conflicts = [...conflicts];
    this.rejected = [...rejected];
  }

  add(entry: Entry, reason: string, isRejected: boolean): void {
    if (isRejected) this.rejected.push({ ...entry, rejected: reason });
    else this.conflicts.push({ ...entry, reason });
  }

  dismiss(ids: readonly string[]): void {
    const dismissed = new Set(ids);
    const stays = (entry: Entry) => !dismissed.has(entryId(entry));
    this.conflicts = this.conflicts.filter(stays);
    this.rejected = this.rejected.filter(stays);
  }
}
