import type { SyncHost, VersionKeeper } from "@daybook/dict/internal";
import {
  formatOf,
  hasEffect,
  isRestoredWriter,
  messageOf,
  putsItemsBack,
  restoresAnothers,
  senderOf,
  SyncError,
  versionOf,
  type Applied,
  type VersionOverlay,
  type Entry,
  type Replica,
} from "@daybook/replica/internal";

/** What a copy owes its server. The sync client decides when to send it, and this what. */
export class Outgoing {
  readonly #replica: Replica;
  readonly #overlay: VersionOverlay;
  readonly #keeper: VersionKeeper;
  readonly #isReadOnly: boolean;
  /** Whether the server has refused this user's push, for want of write access. */
  #wasExcused = false;

  constructor({ log, keeper, isReadOnly }: SyncHost) {
    this.#replica = log.replica;
    this.#overlay = log.replica.pending.overlay!;
    this.#keeper = keeper;
    this.#isReadOnly = isReadOnly;
  }

  /** How many writes the server has yet to confirm, for the status. A migration counts as one. */
  get count(): number {
    return this.#replica.pending.unsavedCount + this.#sendableCount;
  }

  /** Whether there is anything to send. */
  get isWaiting(): boolean {
    return this.#sendableCount > 0;
  }

  get #sendableCount(): number {
    if (this.#isExempt) return 0;
    const { hasOverlay, logged } = this.#replica.pending;
    return (hasOverlay ? [...this.#logged()].length : logged.size) + Number(this.#overlay.isAhead);
  }

  /** The entries of a newer app in another tab are for that app to send. */
  *#logged(): Generator<[id: string, Applied]> {
    for (const item of this.#replica.pending.logged) {
      if (versionOf(item[1].entry) <= this.#overlay.appVersion) yield item;
    }
  }

  /** A reader's defaults, migrations and restores of others' writes still show, and go with a first real write. */
  get #isExempt(): boolean {
    return this.#isReadOnly || (this.#wasExcused && this.#holdsOnlyDispensable());
  }

  #holdsOnlyDispensable(): boolean {
    const user = this.#replica.link?.writesAs;
    for (const [, applied] of this.#logged()) if (!isDispensable(applied, user)) return false;
    return true;
  }

  /** Returns a test of whether anything that is waiting now is still unconfirmed. */
  mark(): () => boolean {
    const { logged } = this.#replica.pending;
    // Each version's entries are confirmed in their order, but an older version's go first.
    const newest = new Map<number, string>();
    for (const [id, { entry }] of this.#logged()) newest.set(versionOf(entry), id);
    const ids = [...newest.values()];
    return () => (this.#overlay.isAhead || ids.some((id) => logged.has(id))) && !this.#isExempt;
  }

  /** Call before each step of a round. It throws what should pause sync. */
  async prepare(): Promise<void> {
    const keeper = this.#keeper;
    if (keeper.hasHeldEntries) await keeper.carryOver();
    if (keeper.outdatedError) throw keeper.outdatedError;
  }

  /** The entries to push, oldest first. They stay pending, and go again, until a reply holds them. */
  *entries(serverFormat: number): Generator<Entry> {
    let isFirst = true;
    for (const entry of this.#due()) {
      if (formatOf(entry) > serverFormat) {
        if (!isFirst) return;
        throw new SyncError(
          "refused",
          "Sync is paused: moves and migrations need a newer Daybook on the server. The writes are kept until it is upgraded.",
        );
      }
      isFirst = false;
      yield entry;
    }
  }

  /** Those of the server's version, and once they are all confirmed, the migration from it. */
  *#due(): Generator<Entry> {
    const { settled } = this.#replica;
    const reached = new Map<string, number>();
    let followsRestored = false;
    for (const [, { entry }] of this.#logged()) {
      if (versionOf(entry) > settled.version) continue;
      // What an undo puts back is known only once the server has placed its target.
      if (entry.undoes !== undefined || versionOf(entry) < settled.version) return;
      const { writer, number, time, version, ops, rejected, isDefault } = entry;
      // A restored removal may become a conflict, and its undo would then double the item.
      if (followsRestored && ops.some(putsItemsBack)) return;
      followsRestored ||= isRestoredWriter(writer);
      const user = senderOf(entry);
      // After a restart, a writer that stayed open goes on from a number that the server never saw.
      const resumes = number > (reached.get(writer) ?? settled.lastNumber(writer)) + 1 || undefined;
      reached.set(writer, number);
      yield { writer, number, time, version, user, ops, resumes, rejected, isDefault };
    }
    if (reached.size === 0 && this.#overlay.isAhead) yield this.#migration();
  }

  #migration(): Entry {
    try {
      return this.#overlay.nextMigration();
    } catch (cause) {
      throw new SyncError("refused", `Sync is paused. ${messageOf(cause)}`, { cause });
    }
  }

  /** A push was refused because the user may not write. Returns whether sync can go on without it. */
  excuse(): boolean {
    this.#wasExcused = this.#holdsOnlyDispensable();
    return this.#wasExcused;
  }
}

function isDispensable(applied: Applied, user: string | undefined): boolean {
  if (restoresAnothers(applied.entry, user)) return true;
  const { isDefault, ops } = applied.entry;
  // A released build did not mark its defaults.
  return isDefault || (ops.every(({ op }) => op === "ensure") && !hasEffect(applied));
}
