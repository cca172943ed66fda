import type { StoredLog } from "@daybook/core";
import {
  hasEffect,
  reapply,
  Replica,
  revert,
  type Applied,
  type Tree,
} from "@daybook/replica/internal";
import { DictLog } from "../log/dict-log.js";
import { present, type TriedEntry } from "../writes/trial.js";
import type { Place } from "./places.js";

/** An entry that took effect, and the states on both sides of it, which can be read at any time. */
export type PlayedEntry = Pick<TriedEntry, "version" | "describe" | "get" | "before">;

/** Each knows only the next, so a step is freed once nobody can ask for its state. */
interface Step {
  readonly applied: Applied;
  readonly tree: Tree;
  readonly index: number;
  /** The place just after it. */
  readonly place: Place;
  next?: Step;
}

/** About how many characters of lines are taken ahead of the entry that is being played. */
const readAhead = 2 ** 20;

/** Goes through a dict's entries one at a time, from a place in its log. */
export class Playback {
  /** All before it has been played. */
  place: Place;
  readonly #log: DictLog;
  readonly #onGap: () => void;
  #upcoming: Step | undefined;
  #newest: Step | undefined;
  /** The last step whose changes are on its tree. */
  #shown: Step | undefined;
  #isAtEnd = false;

  /** `onGap` hears of entries that were dropped before they were played. */
  constructor(name: string, stored: StoredLog, place: Place, onGap: () => void) {
    this.place = place;
    this.#log = new DictLog(name, stored, new Replica({ showsPending: false }));
    this.#onGap = onGap;
  }

  /** The entry after `place`, if it has been read. */
  get upcoming(): PlayedEntry | undefined {
    return this.#upcoming && this.#present(this.#upcoming);
  }

  /** Whether all that the last `read` found in the log has been played. */
  get isFinished(): boolean {
    return this.#isAtEnd && !this.#upcoming;
  }

  /** Moves past the upcoming entry. */
  advance(): void {
    const { place, next } = this.#upcoming!;
    this.#upcoming = next;
    this.place = next ? place : { id: this.#log.id, position: this.#log.position };
  }

  /** Reads on in the log, unless an entry is upcoming. After a failure, start a new playback. */
  async read(): Promise<void> {
    this.#isAtEnd = false;
    if (this.#upcoming) return;
    const log = this.#log;
    if (log.position === 0 && !(await this.#start())) return void (this.#isAtEnd = true);
    const mostSize = log.tailSize + readAhead;
    this.#isAtEnd = await log.replay(() => {
      // The app may have read an earlier state while the lines were on their way.
      if (this.#newest) this.#show(this.#newest);
      return log.tailSize < mostSize;
    });
    if (!this.#upcoming) this.place = { id: log.id, position: log.position };
  }

  /** Brings the replica to the place. Resolves with false if the log has nothing after that. */
  async #start(): Promise<boolean> {
    const log = this.#log;
    const { id, end } = await log.stored.read(0, 0);
    const { position, seen = 0 } = id === this.place.id ? this.place : { position: 0 };
    if (position >= end) return false;
    const latest = await log.stored.readCheckpoint("latest");
    try {
      if (latest?.id === id && latest.position <= position) log.startAt(latest);
    } catch {
      // A damaged one has changed nothing, and the replay starts from the base.
    }
    await log.replay(() => log.position < position);
    if (log.position > position) this.#onGap();
    this.#observe(log.position === position ? seen : 0);
    return true;
  }

  /** Turns each entry that takes effect into a step, but for the first so many of the next line. */
  #observe(skipped: number): void {
    const log = this.#log;
    const first = log.position;
    let place: Required<Place> = { id: log.id, position: first, seen: 0 };
    log.replica.observer = {
      replaced: () => this.#onGap(),
      settled: (applied) => {
        const { id, position } = log;
        place = { id, position, seen: position === place.position ? place.seen + 1 : 1 };
        if (!hasEffect(applied)) return;
        const index = (this.#newest?.index ?? 0) + 1;
        const step = { applied, tree: log.replica.tree, index, place };
        if (this.#newest) this.#newest.next = step;
        this.#newest = this.#shown = step;
        if (position > first || place.seen > skipped) this.#upcoming ??= step;
      },
    };
  }

  #present(step: Step): PlayedEntry {
    this.#show(step);
    const tried = present(step.tree, step.applied);
    const shown = () => (this.#show(step), tried);
    return {
      version: tried.version,
      describe: () => shown().describe(),
      get: (path) => shown().get(path),
      before: (path) => shown().before(path),
    };
  }

  /** Takes the later steps off the tree, or puts the earlier ones back. */
  #show(wanted: Step): void {
    const shown = this.#shown!;
    const later: Step[] = [];
    for (let step = wanted; step.index < shown.index; step = step.next!) later.push(step.next!);
    for (const { applied } of later.reverse()) revert(applied.changes);
    for (let step = shown; step.index < wanted.index; step = step.next!) {
      reapply(step.next!.applied.changes);
    }
    this.#shown = wanted;
  }
}
