import { SyncError, type VersionOverlay } from "@daybook/replica/internal";
import type { DictLog } from "../log/dict-log.js";

/**
 * Stores what an app's overlay has worked out, so that it counts once for every tab. Each line is
 * appended only while the log ends where it was computed, and is otherwise computed again.
 */
export class VersionKeeper {
  readonly #log: DictLog;
  readonly #overlay: VersionOverlay;
  readonly #isReadOnly: boolean;
  #outdatedError: SyncError | undefined;

  constructor(log: DictLog, overlay: VersionOverlay, isReadOnly: boolean) {
    this.#log = log;
    this.#overlay = overlay;
    this.#isReadOnly = isReadOnly;
  }

  /** Whether there are entries of an older version for this instance to carry over. */
  get hasHeldEntries(): boolean {
    return !this.#isReadOnly && this.#overlay.carriedLines.length > 0;
  }

  /** Set while the dict is at a version that the app does not know. */
  get outdatedError(): SyncError | undefined {
    const { name, replica } = this.#log;
    if (!this.#overlay.isOutdated) return undefined;
    const fate = replica.isServed ? "go to dict.conflicts" : "are held";
    this.#outdatedError ??= new SyncError(
      "outdated",
      `Dict "${name}" has been migrated past this app's version ${this.#overlay.appVersion}, to version ${replica.settled.version}. Its writes ${fate} until the app is upgraded.`,
    );
    return this.#outdatedError;
  }

  carryOver(): Promise<void> {
    const log = this.#log;
    return log.run(async () => {
      while (this.hasHeldEntries) await log.appendLines(this.#overlay.carriedLines, true);
    });
  }

  /** For a dict without a server, whose own log decides which migration comes first. */
  async migrate(user: string | undefined): Promise<void> {
    const log = this.#log;
    while (this.#overlay.isAhead && !log.replica.link && !this.#isReadOnly) {
      await this.carryOver();
      await log.run(async () => {
        if (this.hasHeldEntries || !this.#overlay.isAhead || log.replica.link) return;
        await log.appendLines([{ ...this.#overlay.nextMigration(), user }], true);
      });
    }
  }
}
