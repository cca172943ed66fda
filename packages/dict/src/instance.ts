import type { LogStorage } from "@daybook/core";
import { Announcer } from "./announcer.js";
import { SyncError } from "./errors.js";
import { describeFailure } from "./history/describe.js";
import { DictLog } from "./log/dict-log.js";
import { entryId, type Entry } from "./log/lines.js";
import type { Applied } from "./log/replica.js";
import { Saver } from "./log/saver.js";
import { Upkeep } from "./log/upkeep.js";
import { Mirror } from "./mirror/mirror.js";
import type { DictOptions } from "./options.js";
import type { SyncConnection, SyncStatus } from "./sync/contract.js";
import { Author } from "./writes/author.js";
import { put } from "./writes/compose.js";
import { UndoStack } from "./writes/undo-stack.js";

/** Registers a callback for when the process or page may end, and returns how to take it back. */
export type ExitHook = (callback: (isFinal: boolean) => void) => () => void;

/** Wires the parts of one open dict together, and owns their lifetime. */
export class Instance {
  readonly log: DictLog;
  readonly author: Author;
  readonly saver: Saver;
  readonly upkeep: Upkeep;
  readonly undoStack: UndoStack;
  readonly announcer = new Announcer();
  connection: SyncConnection | undefined;
  closing: Promise<void> | undefined;
  #mirror: Mirror | undefined;
  /** Entries that were pending at open. Their writers are gone, so this instance speaks for them. */
  #inherited = new Set<string>();
  #failures: [Entry, string, boolean][] = [];
  #hasWritten = false;
  /** Whether the exit hook has run, so that no later write can wait for its turn either. */
  #isEnding = false;
  #status!: SyncStatus;
  #statusText = "";
  #announcedStatus: SyncStatus | undefined;
  #isStatusDue = false;
  readonly #cleanUps: (() => void)[] = [];
  readonly #report = (error: unknown): void => {
    this.announcer.report(error);
    this.#statusMayChange();
  };

  constructor(
    name: string,
    readonly storage: LogStorage,
    options: DictOptions,
  ) {
    this.log = new DictLog(name, storage.open(name));
    this.upkeep = new Upkeep(this.log, options.retain, storage.capacity);
    this.saver = new Saver(this.log, this.upkeep, this.#report);
    this.author = new Author(this.log.replica, options.schema, (applied) => this.#wrote(applied));
    this.undoStack = new UndoStack(options.undoLimit ?? 1000);
  }

  async open(
    { sync, logger, schema, initial = {} }: DictOptions,
    onExit?: ExitHook,
  ): Promise<void> {
    const { log, saver, author } = this;
    const { replica } = log;
    // Watching starts before the first read, so that no write can fall between the two.
    const loading = log.run(() => log.load().then(() => log.create()));
    this.#cleanUps.push(log.stored.watch(() => saver.readSoon()));
    await loading;
    this.connection = await sync?.connect({
      log,
      saver,
      onStatus: () => this.#statusMayChange(),
      report: this.#report,
    });
    this.#inherited = new Set(replica.logged.keys());

    if (logger) {
      this.#mirror = new Mirror(logger, log.name, author.writer);
      this.#mirror.base(replica);
      for (const applied of replica.pending()) if (!applied.failure) this.#mirror.applied(applied);
    }
    this.#observe();
    const end = (isFinal: boolean) => {
      this.#saveAtExit();
      this.#isEnding = isFinal;
    };
    if (onExit) this.#cleanUps.push(onExit(end));
    const ensureDefaults = () => {
      for (const [key, value] of Object.entries(initial)) {
        if (replica.tree.find([key]) === undefined) put(author, "ensure", [key], value);
      }
    };
    // A rule on the whole state must not see it with only some of its keys.
    if (schema) author.transact(ensureDefaults);
    else ensureDefaults();
    this.undoStack.undoable.length = 0;
  }

  #observe(): void {
    const { log, announcer } = this;
    const mirror = this.#mirror;
    log.replica.observer = {
      applied: (applied) => (announcer.touch(applied), mirror?.applied(applied)),
      reverting: (applied) => (announcer.touch(applied), mirror?.reverted()),
      replaced: () => (announcer.touchAll(), mirror?.base(log.replica)),
      failed: (...failure) => this.#failures.push(failure),
    };
    log.onAdvance = () => {
      // Storage answers, so the page has come back.
      this.#isEnding = false;
      announcer.announce("remote");
      for (const failure of this.#failures.splice(0)) this.#announceFailure(...failure);
      this.connection?.advanced(this.#hasWritten);
      this.#hasWritten &&= log.replica.unsaved.length > 0;
      this.#statusMayChange();
    };
  }

  #wrote(applied: Applied): void {
    this.#hasWritten = true;
    this.undoStack.record(applied);
    this.#mirror?.applied(applied);
    if (this.#isEnding) this.#saveLate(applied.entry);
    this.saver.saveSoon();
    this.#statusMayChange();
    this.announcer.touch(applied);
    this.announcer.announce("local");
  }

  #announceFailure(entry: Entry, reason: string, isRejected: boolean): void {
    if (entry.writer !== this.author.writer && !this.#inherited.has(entryId(entry))) return;
    if (!isRejected) return this.announcer.emit("conflict", describeFailure(entry, reason));
    const message = `The server rejected a write to dict "${this.log.name}", which is now in dict.rejected: ${reason}`;
    this.announcer.report(new SyncError("rejected", message));
  }

  /** The same object until something in it changes. */
  get status(): SyncStatus {
    const { replica } = this.log;
    const error = this.saver.failure as Error | undefined;
    const next: SyncStatus = {
      ...(error ? { state: "error", error } : (this.connection?.status() ?? { state: "local" })),
      pending: replica.pendingCount,
    };
    // A driver's error may hold anything, cycles too.
    const text = JSON.stringify({ ...next, error: next.error?.message });
    if (text !== this.#statusText) [this.#status, this.#statusText] = [next, text];
    return this.#status;
  }

  #statusMayChange(): void {
    if (this.#isStatusDue) return;
    this.#isStatusDue = true;
    void Promise.resolve().then(() => {
      this.#isStatusDue = false;
      const { status } = this;
      if (status !== this.#announcedStatus)
        this.announcer.emit("status", (this.#announcedStatus = status));
    });
  }

  /** A batch that is also being saved the usual way does no harm: replay ignores repeats. */
  #saveAtExit(): void {
    const lines = this.log.replica.unsavedLines();
    if (lines.length > 0) this.log.stored.appendSync?.(lines);
    if (lines.length > 0) this.log.stored.park?.(lines);
  }

  /** For a write in the app's own `exit` or `pagehide` listener. */
  #saveLate(entry: Entry): void {
    const { stored } = this.log;
    this.#isEnding = false;
    if (!stored.appendSync) {
      // Parking can fail unseen, so each batch holds all that is unsaved, and leaves no gap.
      return queueMicrotask(() => (this.#saveAtExit(), (this.#isEnding = true)));
    }
    try {
      stored.appendSync([JSON.stringify(entry)]);
      this.#isEnding = true;
    } catch (error) {
      this.#report(error);
    }
  }

  /** Releases everything, even if the last save fails. */
  close(shouldSave: boolean): Promise<void> {
    return (this.closing ??= this.#close(shouldSave));
  }

  async #close(shouldSave: boolean): Promise<void> {
    const { log, saver } = this;
    saver.stop();
    try {
      this.connection?.close();
      if (shouldSave) await saver.flush();
      await log
        .run(async () => (shouldSave ? this.upkeep.perform(true) : undefined))
        .catch(this.#report);
    } finally {
      for (const cleanUp of this.#cleanUps) cleanUp();
      this.#mirror?.closed();
      await log.stored.close();
    }
  }
}
