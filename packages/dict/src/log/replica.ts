// The one rule: the log decides the order, and unconfirmed writes are replayed on top. This is that
// rule alone, with no storage, clock or network.
import { messageOf } from "../errors.js";
import { applyOperation } from "../state/apply.js";
import { revert, type Change } from "../state/changes.js";
import { capture } from "../state/snapshot.js";
import { Tree } from "../state/tree.js";
import { hashText } from "../values/compare.js";
import { checkFormat, entriesOf, entryId, header, isEcho, isEntry, servedHeader } from "./lines.js";
import type { Cursor, Entry, Outcome, PulledLine, Summary, SyncLine } from "./lines.js";
import { Packer } from "./packer.js";

/** An entry, with what it did when it was last applied. */
export interface Applied {
  entry: Entry;
  /** One for each operation; none at all while the entry has no effect. */
  changes: readonly (Change | undefined)[];
  /** Why it does not apply. */
  failure: string | undefined;
}

export interface ReplicaObserver {
  /** The tree gained an entry's changes, or is about to lose them. */
  applied?(applied: Applied): void;
  reverting?(applied: Applied): void;
  /** The tree was replaced. After a restart, what was settled before no longer counts. */
  replaced?(isRestart: boolean): void;
  /** An entry, or a summary of many, is about to take its final place. */
  settling?(next: Entry | Summary): void;
  settled?(applied: Applied): void;
  /** An entry that was pending here will never have an effect. */
  failed?(entry: Entry, reason: string, isRejected: boolean): void;
}

interface Link {
  cursor?: Cursor;
  user?: string;
  /** The last number in this log, for each writer that the server has not caught up with. */
  readonly seen: Map<string, number>;
  /** It grows in place, and is replaced when it loses any. */
  rejected: Entry[];
}

const keptOutcomes = 10_000;

export class Replica {
  tree = new Tree();
  observer: ReplicaObserver = {};
  /** How many entries have their final place, and the latest of their times. */
  count = 0;
  time = 0;
  /** Each writer's last entry with a final place. */
  writers = new Map<string, number>();
  /** Present once the copy is synced. From then on only the server settles entries. */
  link: Link | undefined;
  isServed = false;
  /** Entries in this log that the server has not confirmed, by id and in order. */
  logged = new Map<string, Applied>();
  /** This instance's entries that are not in the log yet. They lie on top of the logged ones. */
  unsaved: Applied[] = [];
  /** Holds older unsaved entries. While it has any, no line may be taken, and no summary made. */
  readonly packer = new Packer();
  #unsavedTaken = 0;
  #outcomes: Outcome[] = [];
  #last: string | number = 0;
  /** Whether the pending entries are off the tree, to be applied again by `finish`. */
  #isLifted = true;

  /** The hash of the last line taken. */
  get last(): number {
    return typeof this.#last === "string" ? (this.#last = hashText(this.#last)) : this.#last;
  }

  get pendingCount(): number {
    return this.logged.size + this.packer.count + this.unsaved.length;
  }

  /** Every entry without a final place, in the order that they are applied. */
  pending(): Applied[] {
    return [...this.logged.values(), ...this.unsaved.slice(this.#unsavedTaken)];
  }

  /** Takes an entry that this instance has just applied. */
  add(applied: Applied): void {
    this.unsaved.push(applied);
    // A synced copy expects to take its entries back, for a rebase.
    if (!this.link && !this.#isLifted && !this.#unsavedTaken) this.packer.pack(this.unsaved);
  }

  /** The lines of the first unsaved entries, until they hold `size` characters. */
  unsavedLines(size = Infinity): string[] {
    const lines: string[] = [];
    for (const { text } of this.packer.lines) {
      lines.push(text);
      if ((size -= text.length) < 0) return lines;
    }
    for (const { entry } of this.unsaved) {
      const text = JSON.stringify(entry);
      lines.push(text);
      this.packer.offered = entry.number;
      if ((size -= text.length) < 0) break;
    }
    return lines;
  }

  /** Takes the log's next line. Call `finish` after a run of them. It throws on a damaged one. */
  take(text: string): void {
    const line = JSON.parse(text) as unknown;
    if (isEntry(line)) for (const entry of entriesOf(line)) this.#takeEntry(entry);
    else this.#takeOther(line as SyncLine);
    this.#last = text;
  }

  /** The same for the first unsaved entries, when they are known to be the log's next lines. */
  takeSaved(lines: readonly string[]): void {
    const packed = this.packer.shift(lines.length);
    for (const { count, writer, number, time } of packed) {
      this.count += count;
      this.time = Math.max(this.time, time);
      this.writers.set(writer, number);
    }
    for (let left = lines.length - packed.length; left > 0; left--)
      this.#place(this.unsaved[this.#unsavedTaken++]!, true);
    this.#last = lines.at(-1) ?? this.#last;
  }

  /** Puts the pending entries back on top. */
  finish(): void {
    this.unsaved.splice(0, this.#unsavedTaken);
    this.#unsavedTaken = 0;
    if (this.#isLifted) for (const applied of this.pending()) this.#apply(applied);
    this.#isLifted = false;
  }

  /** Gives an entry its final place, on a replica that has no entry on top. */
  settle(entry: Entry): void {
    this.#settle(unapplied(entry), false);
  }

  /** Runs `action` on the settled state. Every branch keeps its identity, unlike in a rebase. */
  withoutPending<Result>(action: () => Result): Result {
    const changes = this.#isLifted ? [] : this.pending().flatMap((applied) => applied.changes);
    revert(changes);
    try {
      return action();
    } finally {
      for (const change of changes) change?.toggle();
    }
  }

  summarize(): Summary {
    const { count, time, last, link } = this;
    const pending = [...this.logged.values()].map(({ entry }) => entry);
    return {
      ...(this.isServed ? servedHeader : header),
      count,
      time,
      last,
      writers: [...this.writers],
      outcomes: this.#outcomes.slice(-keptOutcomes),
      link: link && { ...link, seen: [...link.seen], pending },
      state: this.withoutPending(() => capture(this.tree.root)),
    };
  }

  /** Jumps to a checkpoint of this log. */
  restore(summary: Summary): void {
    this.#takeHeader(summary);
    this.unsaved = this.packer.unpack().map(unapplied).concat(this.unsaved);
    const before = new Map(this.pending().map((applied) => [entryId(applied.entry), applied]));
    const { link } = summary;
    this.link = link && {
      cursor: link.cursor,
      user: link.user,
      rejected: [...link.rejected],
      seen: new Map(link.seen),
    };
    this.#replaceState(summary);
    this.logged = new Map(
      link?.pending.map((entry) => [
        entryId(entry),
        before.get(entryId(entry)) ?? unapplied(entry),
      ]),
    );
    this.#last = summary.last;
    for (let next; (next = this.unsaved[this.#unsavedTaken]); this.#unsavedTaken++) {
      if (next.entry.number > this.#lastSeen(next.entry.writer)) break;
    }
    for (const [id, reason, isRejected] of summary.outcomes) {
      const applied = before.get(id);
      if (!applied) continue;
      // The summary has it among the rejected already, unless it was dismissed.
      applied.changes = [];
      this.observer.failed?.(applied.entry, reason, isRejected);
    }
  }

  #replaceState(summary: Summary | undefined): void {
    if (summary) this.observer.settling?.(summary);
    this.tree = new Tree(summary?.state);
    this.count = summary?.count ?? 0;
    this.time = summary?.time ?? 0;
    this.writers = new Map(summary?.writers);
    this.#outcomes = [...(summary?.outcomes ?? [])];
    this.#isLifted = true;
    this.observer.replaced?.(!summary);
  }

  #lastSeen(writer: string): number {
    return this.link?.seen.get(writer) ?? this.writers.get(writer) ?? 0;
  }

  #takeEntry(entry: Entry): void {
    const expected = this.#lastSeen(entry.writer) + 1;
    // A save that seemed to fail, and was tried again, can put an entry in the log twice.
    if (entry.number < expected) return;
    if (entry.number > expected && !entry.resumes) {
      throw new Error(`entry ${expected} of writer ${entry.writer} is missing before it`);
    }
    const own = this.unsaved[this.#unsavedTaken];
    if (own?.entry.writer === entry.writer) {
      this.#unsavedTaken++;
      this.#place(own, true);
    } else {
      if (own) this.#lift();
      this.#place(unapplied(entry), false);
    }
  }

  #place(applied: Applied, isOwn: boolean): void {
    if (!this.link) return this.#settle(applied, isOwn);
    this.link.seen.set(applied.entry.writer, applied.entry.number);
    this.logged.set(entryId(applied.entry), applied);
    if (!isOwn && !this.#isLifted) this.#apply(applied);
  }

  #takeOther(line: SyncLine): void {
    const { link } = this;
    if (line.kind === "restart") {
      const seen = new Map([...this.writers, ...(link?.seen ?? [])]);
      this.link = { user: link?.user, seen, rejected: link?.rejected ?? [] };
      this.#replaceState(undefined);
      this.logged = new Map();
      for (const entry of line.entries) this.#place(unapplied(entry), false);
    } else if (link && line.kind === "pulled") this.#takePulled(line, link);
    else if (link && line.kind === "dismiss") {
      const ids = new Set(line.ids);
      link.rejected = link.rejected.filter((entry) => !ids.has(entryId(entry)));
    } else this.#takeHeader(line);
  }

  #takeHeader(line: unknown): void {
    checkFormat(line);
    this.isServed ||= !!line.served;
  }

  /** Whether a server's reply goes on from where this copy stands. A late one does not. */
  isContinuedBy({ from, cursor }: Pick<PulledLine, "from" | "cursor">): boolean {
    const { epoch = "", position = 0 } = this.link?.cursor ?? {};
    return from <= position && position <= cursor.position && (!epoch || epoch === cursor.epoch);
  }

  #takePulled(line: PulledLine, link: Link): void {
    if (!this.isContinuedBy(line)) return;
    if (link.user === undefined || this.logged.size === 0) link.user = line.user;
    if (line.snapshot && line.snapshot.count > this.count) this.#takeSnapshot(line.snapshot);
    const oldest = this.logged.values();
    for (const pulled of line.entries) {
      if (pulled.number <= (this.writers.get(pulled.writer) ?? 0)) continue;
      const id = entryId(pulled);
      let own = this.logged.get(id);
      if (own && pulled.ops && !isEcho(pulled as Entry, own.entry)) {
        this.#lift();
        this.#fail(own, "The server holds another entry with its id.", true);
        own = undefined;
      }
      const ops = own?.entry.ops ?? pulled.ops;
      // A repair has removed the entry that this refers to. The cursor stays, so it is pulled again.
      if (!ops) return;
      const entry = { ...pulled, ops };
      // In the usual case the server confirms the oldest pending entry, and nothing has to move.
      if (!own || entry.rejected !== undefined || own !== oldest.next().value) this.#lift();
      this.logged.delete(id);
      if (own) own.entry = entry;
      this.#settle(own ?? unapplied(entry), !!own);
    }
    link.cursor = line.cursor;
  }

  #takeSnapshot(snapshot: Summary): void {
    this.#replaceState(snapshot);
    const outcomes = new Map(snapshot.outcomes.map((outcome) => [outcome[0], outcome]));
    for (const [id, applied] of this.logged) {
      if (applied.entry.number > (this.writers.get(applied.entry.writer) ?? 0)) continue;
      this.logged.delete(id);
      const outcome = outcomes.get(id);
      if (outcome) this.#fail(applied, outcome[1], outcome[2]);
    }
  }

  #settle(applied: Applied, wasPending: boolean): void {
    const { entry } = applied;
    this.observer.settling?.(entry);
    if (entry.rejected !== undefined) applied.failure = entry.rejected;
    else if (this.#isLifted || !wasPending) this.#apply(applied);
    this.count++;
    if (entry.time > this.time) this.time = entry.time;
    this.writers.set(entry.writer, entry.number);
    if (this.link?.seen.get(entry.writer) === entry.number) this.link.seen.delete(entry.writer);
    if (applied.failure !== undefined) {
      const isRejected = entry.rejected !== undefined;
      const outcomes = this.#outcomes;
      if (outcomes.push([entryId(entry), applied.failure, isRejected]) > 2 * keptOutcomes) {
        outcomes.splice(0, keptOutcomes);
      }
      if (wasPending) this.#fail(applied, applied.failure, isRejected);
    }
    this.observer.settled?.(applied);
  }

  #fail(applied: Applied, reason: string, isRejected: boolean): void {
    applied.changes = [];
    if (isRejected) this.link?.rejected.push({ ...applied.entry, rejected: reason });
    this.observer.failed?.(applied.entry, reason, isRejected);
  }

  #lift(): void {
    if (this.#isLifted) return;
    this.#isLifted = true;
    for (const applied of this.pending().reverse()) {
      if (applied.failure === undefined) this.observer.reverting?.(applied);
      revert(applied.changes);
      applied.changes = [];
    }
  }

  #apply(applied: Applied): void {
    applyEntry(this.tree, applied);
    if (applied.failure === undefined) this.observer.applied?.(applied);
  }
}

export function unapplied(entry: Entry): Applied {
  return { entry, changes: [], failure: undefined };
}

/** Applies all of an entry or none of it, and never throws. */
export function applyEntry(tree: Tree, applied: Applied): void {
  const changes: (Change | undefined)[] = [];
  try {
    for (const operation of applied.entry.ops) changes.push(applyOperation(tree, operation));
    applied.changes = changes;
    applied.failure = undefined;
  } catch (error) {
    revert(changes);
    applied.changes = [];
    applied.failure = messageOf(error);
  }
}
