// The one rule: the log decides the order, and unconfirmed writes are replayed on top. This is that
// rule alone, with no storage or network.
import type { Snapshot } from "../state/snapshot.js";
import type { Tree } from "../state/tree.js";
import { hashText } from "../values/compare.js";
import type { App } from "../versions/app.js";
import { unapplied, type Applied } from "../entries/applied.js";
import { lowestVersion } from "../versions/carried-lines.js";
import { VersionOverlay } from "../versions/version-overlay.js";
import { Failures } from "./failures.js";
import {
  checkFormat,
  checkIsKnown,
  formatOf,
  headerFor,
  NewerFormatError,
} from "../entries/format.js";
import { takeCarried } from "./intake/carried.js";
import { takeCheckpoint } from "./intake/checkpoint.js";
import { enterLog, takeEntry } from "./intake/entry.js";
import { takePulled } from "./intake/pulled.js";
import { takeRestart } from "./intake/restart.js";
import { settle } from "./intake/settle.js";
import { isEntry, versionOf, type Entry, type NoteLine, type Summary } from "../entries/lines.js";
import type { Link } from "./link.js";
import type { ReplicaObserver } from "./observer.js";
import type { Parts } from "./parts.js";
import { PendingWrites } from "./pending.js";
import { entriesOf, type Batch } from "../entries/runs.js";
import { SettledState } from "./settled.js";
import { NameResolver } from "../versions/name-resolver.js";
import { NamedStates } from "../versions/named-states.js";
import { PreviousStates } from "../versions/previous-states.js";

/** What comes next in the local log. */
export type News =
  /** Lines that were read. `onTaken` follows each, so a caller knows which one was damaged. */
  | { readonly lines: readonly string[]; readonly onTaken?: (line: string) => void }
  /** This instance's oldest unsaved entries, known to be the next lines, which need no parsing. */
  | { readonly saved: Batch }
  /** A checkpoint further on, in place of the lines before it. */
  | { readonly checkpoint: Summary };

const noteKinds: readonly string[] = ["pulled", "restart", "dismiss", "carried"];

/**
 * A dict as one reader of its local log sees it: the `settled` state, the `pending` writes on top
 * of that, and in a synced copy the `link` to the server.
 *
 * Invariant: whenever the app's code runs, `tree` is the settled state with the pending writes on
 * top. Only migrations, the schema and the handlers of the dict's logger run in the middle, and are
 * handed copies. Once `showAppVersion` has set it up, it changes in two ways, both synchronous: this
 * instance adds an entry (`write`, or a stand-in if it is read-only), and `advance` takes the log's
 * news.
 */
export class Replica implements Parts {
  observer: ReplicaObserver = {};
  settled = new SettledState();
  readonly pending = new PendingWrites(() => this.observer);
  link: Link | undefined;
  failures = new Failures();
  previousStates = new PreviousStates();
  readonly namedStates: NamedStates;
  heldNumbers = new Map<string, number>();
  isServed = false;
  format = 1;
  /** The format that the log must reach before this instance's entries are saved. */
  formatWritten = 1;
  readonly app: App | undefined;
  /** The last line taken, which is hashed only if a summary needs it, or else its hash. */
  #last: string | number = 0;
  readonly #showsPending: boolean;

  /** A reader of history passes `showsPending: false`: its tree holds the settled state alone. */
  constructor({ showsPending = true, app }: { showsPending?: boolean; app?: App } = {}) {
    this.app = app;
    this.namedStates = new NamedStates(app);
    this.#showsPending = showsPending;
    if (showsPending) this.pending.lower(this.settled);
  }

  get tree(): Tree {
    return this.settled.tree;
  }

  /** From now on the tree has the app's version. Until the log is read, that would be wasted work. */
  showAppVersion(app: App): VersionOverlay {
    const overlay = new VersionOverlay(app, this);
    this.pending.lift();
    this.pending.overlay = overlay;
    this.pending.lower(this.settled);
    return overlay;
  }

  /** Takes an entry that this instance has just applied to the tree. */
  write(applied: Applied): void {
    this.pending.addUnsaved(applied);
    this.formatWritten = Math.max(this.formatWritten, formatOf(applied.entry));
  }

  /** Moves on in the log. It throws at a damaged line, and is whole then too. */
  advance(news: News): void {
    try {
      if ("checkpoint" in news) this.#takeCheckpoint(news.checkpoint);
      else if ("saved" in news) this.#takeSaved(news.saved);
      else {
        for (const line of news.lines) {
          this.#takeLine(line);
          news.onTaken?.(line);
        }
      }
    } finally {
      if (this.#showsPending) this.pending.lower(this.settled);
    }
  }

  /** For a reader of history, at the log's end: settles the pending entries as they stand. */
  assumeConfirmed(): void {
    const { app, settled } = this;
    const logged = [...this.pending.logged.values()];
    const steps =
      app && app.version >= settled.version
        ? new VersionOverlay(app, this).steps(logged)
        : logged.filter(({ entry }) => versionOf(entry) === settled.version);
    const names = new NameResolver(this);
    for (const { entry } of steps)
      settle(this, unapplied(names.revise(entry, settled.tree)), false);
  }

  /** The pending entries that are in the local log, oldest first. */
  loggedEntries(): Entry[] {
    return Array.from(this.pending.logged.values(), ({ entry }) => entry);
  }

  captureSettled(): Snapshot {
    return this.pending.captureBeneath(this.tree);
  }

  /** All that a replica needs in order to go on from this line. Unsaved entries are no part of it. */
  summarize(): Summary {
    if (typeof this.#last === "string") this.#last = hashText(this.#last);
    const { link, settled, isServed } = this;
    const { conflicts, rejected } = this.failures;
    const pending = this.loggedEntries();
    // The command cannot know which apps use this copy.
    const oldest = Math.min(this.app?.version ?? 1, lowestVersion(pending));
    const oldestInUse = oldest < settled.version ? oldest : undefined;
    return {
      ...headerFor(this.format, isServed),
      ...settled.summarize(isServed),
      last: this.#last,
      conflicts: conflicts.length > 0 ? conflicts : undefined,
      link: link && { ...link.summarize(), rejected, pending },
      held: !link && pending.length > 0 ? pending : undefined,
      sidelines: isServed ? undefined : this.previousStates.summarize(settled.time, oldestInUse),
      state: this.captureSettled(),
    };
  }

  #takeLine(text: string): void {
    const line = JSON.parse(text) as unknown;
    if (isEntry(line)) {
      checkIsKnown(line, this.format);
      for (const entry of entriesOf(line)) takeEntry(this, entry);
    } else if (typeof (line as Partial<NoteLine> | null)?.kind === "string") {
      this.#takeNote(line as NoteLine, text);
    } else this.#takeHeader(line);
    this.#last = text;
  }

  #takeNote(line: NoteLine, text: string): void {
    if (!noteKinds.includes(line.kind) && this.format > 1) {
      throw new NewerFormatError(`a line of the kind ${JSON.stringify(line.kind)}`);
    }
    if ("entries" in line) for (const entry of line.entries) checkIsKnown(entry, this.format);
    if (line.kind === "restart") takeRestart(this, line, text);
    else if (line.kind === "carried") takeCarried(this, line);
    else if (this.link && line.kind === "pulled") takePulled(this, line, this.link);
    else if (this.link && line.kind === "dismiss") this.failures.dismiss(line.ids);
    else throw new Error(`a line of the kind ${JSON.stringify(line.kind)} has no place here`);
  }

  #takeHeader(line: unknown): void {
    checkFormat(line);
    this.format = Math.max(this.format, line.version);
    if (line.served) this.isServed = true;
    if (line.retired && !this.link) this.settled.writers.numbers.delete(line.retired);
    if (line.dismissed) this.failures.dismiss(line.dismissed);
  }

  #takeSaved({ lines, count }: Batch): void {
    for (let left = count; left > 0; left--) enterLog(this, this.pending.shiftUnsaved(), true);
    this.#last = lines.at(-1) ?? this.#last;
  }

  #takeCheckpoint(summary: Summary): void {
    this.#takeHeader(summary);
    takeCheckpoint(this, summary);
    this.#last = summary.last;
  }
}
